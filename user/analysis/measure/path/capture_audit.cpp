#include "analysis/measure/path/capture_audit.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

constexpr Count kFewestMissed = 3;
/// Reports without a gap at the monitor, after which the capture is trusted again.
constexpr int kCleanReports = 6;

}  // namespace

void CaptureAudit::add(Direction direction, const GapCheck& check) {
  has_reports_ = true;
  if (check.missed >= kFewestMissed && 4 * check.denied >= 3 * check.missed) {
    has_begun_to_drop_ |= !drops_now();
    has_dropped_ = true;
    confirms_gaps_ = false;
    clean_needed_ = kCleanReports;
  } else if (check.missed >= kFewestMissed) {
    confirms_gaps_ = true;
  } else if (check.missed == 0) {
    clean_needed_ = std::max(clean_needed_ - 1, 0);
  }
  if (drops_now()) {
    denied_[direction] += check.denied;
    reported_[direction] = {static_cast<std::int64_t>(check.missed - check.denied),
                            static_cast<std::int64_t>(check.sent)};
  }
}

CaptureReading CaptureAudit::close_second() {
  return {.has_reports = has_reports_,
          .confirms_gaps = std::exchange(confirms_gaps_, {}),
          .drops_now = drops_now(),
          .has_begun_to_drop = std::exchange(has_begun_to_drop_, false),
          .reported = drops_now() ? std::exchange(reported_, {}) : ByDirection<LossShare>{}};
}

}  // namespace mediatap
