#pragma once

#include <algorithm>
#include <array>

#include "analysis/measure/path/capture_audit.hpp"

namespace mediatap {

/// Sets the gaps that the monitor saw in one direction against all that Zoom's feedback calls lost.
///
/// Feedback has no running total, so one that is lost takes its count with it. Only seconds in
/// which it kept coming can deny a gap.
class GapAudit {
 public:
  struct Second {
    std::uint32_t arrived = 0;
    std::uint32_t missed = 0;
    std::uint32_t reported = 0;
    bool is_unanswered = false;  ///< other packets passed, but no feedback
  };

  /// Once a second. It has a result every few seconds.
  Maybe<GapCheck> add(const Second& second) {
    std::shift_right(seconds_.begin(), seconds_.end(), 1);
    seconds_.front() = second;
    if (++age_ < seconds_.size()) {
      return std::nullopt;
    }
    age_ -= kPeriod;
    GapCheck check;
    Count reported = 0;
    bool is_sound = true;
    for (std::size_t age = 0; age < seconds_.size(); ++age) {
      reported += seconds_[age].reported;
      is_sound &= !seconds_[age].is_unanswered;
      if (age >= kLag) {
        check.sent += seconds_[age].arrived + seconds_[age].missed;
        check.missed += seconds_[age].missed;
      }
    }
    check.denied = is_sound ? excess(check.missed, reported) : 0;
    return check.sent > 0 ? Maybe<GapCheck>(check) : std::nullopt;
  }

 private:
  static constexpr std::size_t kPeriod = 3;
  /// Time enough for the feedback on a gap to come.
  static constexpr std::size_t kLag = 2;

  std::array<Second, kPeriod + kLag> seconds_{};  // newest first
  std::size_t age_ = 0;
};

}  // namespace mediatap
