#pragma once

#include <string>
#include <vector>

#include "events/stats_event.hpp"

namespace mediatap {

struct WatchOptions {
  std::vector<std::string> interfaces;
  std::string hook = "auto";  ///< or "xdp" or "tc"
  bool mirror = false;
  std::vector<std::string> uplinks;  ///< those of `interfaces` that face a provider
};

/// Unix time that never steps: the monotonic clock, plus what the difference was at the start.
class LiveClock {
 public:
  Timestamp now() const { return Timestamp(monotonic() + offset_); }
  Duration offset() const { return offset_; }
  /// How far the system's clock has been set since the start.
  Duration drift() const { return std::chrono::system_clock::now() - now(); }

 private:
  static Duration monotonic() { return std::chrono::steady_clock::now().time_since_epoch(); }

  Duration offset_ = std::chrono::system_clock::now().time_since_epoch() - monotonic();
};

/// Feeds a datapath from live links.
class LiveSource {
 public:
  virtual ~LiveSource() = default;
  /// Passes on what has arrived. Returns false if packets were lost before the datapath saw them.
  virtual bool poll() = 0;
  /// How long the next poll may wait.
  virtual Duration patience() const { return 50ms; }
  /// About once a second: follows interfaces that vanish and return, and their offloads.
  virtual void maintain() = 0;
  /// Whether a flow offload may take packets past the monitor.
  virtual bool is_bypassed() const = 0;
  /// Lets go of the links, and passes on the last of what has arrived.
  virtual void stop() = 0;
  virtual void describe(StatsEvent& stats) const = 0;
};

}  // namespace mediatap
