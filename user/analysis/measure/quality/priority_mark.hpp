#pragma once

#include <algorithm>

#include "events/call_event.hpp"

namespace mediatap {

/// The DSCP that most of one direction's packets have. It sees one packet in each sweep, which now
/// and then is a report or a check with a mark of its own.
class PriorityMark {
 public:
  void add(const mt_traffic& sent) {
    if (lead_ == 0) {
      dscp_ = sent.dscp;
    }
    const bool agrees = sent.dscp == dscp_;
    lead_ = static_cast<std::uint8_t>(agrees ? std::min(lead_ + 1, kMostLead) : lead_ - 1);
    is_known_ = true;
    if (agrees && sent.later_dscp != 0) {
      // The two hooks may have seen different packets last, so one reading is no change.
      later_ = static_cast<std::uint8_t>(sent.later_dscp - 1);
      changes_ = later_ != dscp_ ? static_cast<std::uint8_t>(std::min(changes_ + 1, kSure)) : 0;
    }
  }

  CallEvent::Mark fields() const {
    return {is_known_ ? Maybe<Count>(dscp_) : std::nullopt,
            changes_ == kSure ? Maybe<Count>(later_) : std::nullopt};
  }

 private:
  static constexpr int kMostLead = 60;
  static constexpr int kSure = 3;

  std::uint8_t dscp_ = 0;
  std::uint8_t lead_ = 0;  // Boyer and Moore's majority vote
  std::uint8_t later_ = 0;
  std::uint8_t changes_ = 0;
  bool is_known_ = false;
};

}  // namespace mediatap
