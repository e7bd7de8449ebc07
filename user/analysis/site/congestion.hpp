/// Whether a full link is why a call suffers. docs/causes.md gives the rules.
#pragma once

#include <functional>

#include "analysis/site/link_load.hpp"

namespace mediatap {

struct Congestion {
  Direction direction = Direction::kUp;
  double ceiling_bps = 0;
  int seconds = 0;  ///< from the first high delay to the last
  Maybe<Address> top_talker;
  double top_talker_bps = 0;
  bool top_talker_streams = false;
  /// The excess is dropped, and not queued. On the way up, `ceiling_bps` is then what was offered.
  bool is_policed = false;
};

/// What a call's delay is compared with.
struct LinkState {
  const LinkLoad& load;
  ByDirection<double> stated_bps{};  ///< its capacity; zero unless the operator has given it
  std::function<bool(const Address&)> is_streaming;
};

/// Follows one call through its periods of trouble on the WAN. A finding stands only as long as the
/// evidence does, up to some seconds after the trouble.
class CongestionWatch {
 public:
  /// Once a second.
  void update(bool is_troubled, const DelayLog& delays, const LinkState& link);

  /// Of the present period, or null.
  const Congestion* present() const { return present_ ? &*present_ : nullptr; }
  /// The call's own delay has spoken against it in the present period.
  bool is_denied() const { return is_denied_; }
  bool has_ever_denied() const { return is_denied_ || was_denied_; }
  /// Null unless it explains most of the call's troubled time.
  const Congestion* overall() const;

 private:
  Maybe<Congestion> present_;
  Maybe<Congestion> past_;
  bool is_denied_ = false;
  bool was_denied_ = false;
  int calm_seconds_ = 0;
  int period_seconds_ = 0;
  int period_explained_ = 0;
  int past_seconds_ = 0;
  int past_explained_ = 0;
};

}  // namespace mediatap
