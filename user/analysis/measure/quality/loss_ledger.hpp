#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "events/field_types.hpp"

namespace mediatap {

/// Finds the loss beyond the monitor: what a receiver reports lost, less what was already missing.
class LossLedger {
 public:
  /// Gaps that the monitor saw. Late packets count too, since a receiver may report them lost.
  void add_missing(std::uint32_t packets) { unclaimed_.back() += packets; }
  void add_reported(std::uint32_t packets) { reported_ += packets; }

  /// Once a second. Returns the new loss beyond the monitor.
  Count settle() {
    for (std::uint32_t& missing : unclaimed_) {
      const std::uint32_t claimed = std::min(missing, reported_);
      missing -= claimed;
      reported_ -= claimed;
    }
    std::shift_left(unclaimed_.begin(), unclaimed_.end(), 1);
    unclaimed_.back() = 0;
    return std::exchange(reported_, 0);
  }

 private:
  /// By second, oldest first. A gap whose report was itself lost must not hide later loss for ever.
  std::array<std::uint32_t, 5> unclaimed_{};
  std::uint32_t reported_ = 0;
};

}  // namespace mediatap
