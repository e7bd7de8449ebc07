#include "analysis/evidence/capture_check.hpp"

#include <algorithm>

namespace mediatap {
namespace {

constexpr Count kFewestMissed = 3;
/// Reports without a gap at the monitor, after which the capture is trusted again.
constexpr int kCleanReports = 6;
/// RTCP's longest interval, and the time for the report to come.
constexpr int kLongestWaitS = 8;
constexpr int kUsualPeriodS = 5;

}  // namespace

void CaptureCheck::add(Direction direction, const Testimony& testimony) {
  has_witness_ = true;
  if (testimony.missed >= kFewestMissed && 4 * testimony.denied >= 3 * testimony.missed) {
    acquits_ |= !drops_now();
    has_dropped_ = true;
    confirmed_ = false;
    clean_needed_ = kCleanReports;
  } else if (testimony.missed >= kFewestMissed) {
    confirmed_ = true;
  } else if (testimony.missed == 0) {
    clean_needed_ = std::max(clean_needed_ - 1, 0);
  }
  if (drops_now()) {
    denied_[direction] += testimony.denied;
    admitted_[direction] = {static_cast<std::int64_t>(testimony.missed - testimony.denied),
                            static_cast<std::int64_t>(testimony.sent)};
  }
}

/// The LAN and the WAN seldom start to lose packets in the same second. The monitor's own link
/// does just that, so such gaps have no side, and wait for a receiver's word if one may come.
void CaptureCheck::review(bool both_ways, Symptoms& symptoms) {
  age_s_ = std::min(age_s_ + 1, kLongestWaitS);
  if (drops_now()) {
    held_.clear();
    symptoms.remove_if([](const Symptom& symptom) { return symptom.from_gaps; });
    // The receivers' own count still holds, but the monitor's no longer splits it between the
    // sides.
    for (const Direction direction : kDirections) {
      if (const LossShare share = std::exchange(admitted_[direction], {}); share.sent > 0) {
        symptoms.add({.value = share.percent(),
                      .direction = direction,
                      .seconds = last_seconds(kUsualPeriodS),
                      .packets = {share}});
      }
    }
    return;
  }
  for (Symptom& symptom : held_) {
    symptom.seconds <<= 1;
  }
  if (both_ways) {
    symptoms.remove_if([this](Symptom symptom) {
      if (symptom.from_gaps) {
        symptom.side = Side::kUnknown;
        symptom.direction.reset();
        symptom.connection = nullptr;
        held_.push_back(symptom);
      }
      return symptom.from_gaps;
    });
  }
  if (held_.empty()) {
    held_for_s_ = 0;
    confirmed_ = false;
  } else if (++held_for_s_ > kLongestWaitS || confirmed_ ||
             (!has_witness_ && age_s_ == kLongestWaitS)) {
    for (const Symptom& symptom : std::exchange(held_, {})) {
      symptoms.add(symptom);
    }
  }
}

}  // namespace mediatap
