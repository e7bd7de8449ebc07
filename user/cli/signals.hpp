#pragma once

#include <csignal>
#include <initializer_list>
#include <optional>

#include "events/time.hpp"

namespace mediatap {

/// Holds signals back, so that the main loop takes them when it is ready.
class Signals {
 public:
  /// Construct it before any thread starts. The signals stay blocked to the end of the process.
  explicit Signals(std::initializer_list<int> numbers);

  /// Sleeps until one of the signals comes, for `timeout` at most.
  std::optional<int> wait(Duration timeout) const;

 private:
  sigset_t set_{};
};

}  // namespace mediatap
