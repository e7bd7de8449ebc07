#pragma once

#include <deque>

#include "analysis/call/signalled_call.hpp"

namespace mediatap {

/// The same number, whatever a PBX has put before it: "030 123456", "9030123456" and "+4930123456".
bool is_same_number(Text one, Text other);

/// Ties a telephone's SIP call to the one that a back-to-back PBX makes of it, by their times.
/// docs/places.md gives the rules.
class TrunkMatcher {
 public:
  using Shared = std::shared_ptr<SignalledCall>;

  /// After its first message.
  void add(Shared call);
  /// At each tick, before the calls.
  void tick(Timestamp now, bool last);
  /// The telephones' calls that have a trunk.
  const std::vector<Shared>& tied() const { return tied_; }

 private:
  struct Pair {
    Shared telephone;
    Shared trunk;
    bool is_outgoing;
  };

  void pair(const Shared& earlier, const Shared& later);
  void decide(Timestamp now, bool last);

  std::deque<Shared> recent_;
  std::size_t unpaired_ = 0;  // the last of those
  std::vector<Pair> pairs_;
  std::vector<Shared> tied_;
};

}  // namespace mediatap
