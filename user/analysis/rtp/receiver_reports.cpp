#include "analysis/rtp/receiver_reports.hpp"

#include <utility>

#include "analysis/quality/rate.hpp"

namespace mediatap {

/// Both counts run from the start, so a gap that the receiver reports only next time cancels then.
Count ReceiverReports::add(const ReportBlock& block, Count seen, Count missing, Timestamp now) {
  if (last_ && block.highest_sequence == last_->highest_sequence) {
    return 0;  // a duplicate, or nothing new
  }
  if (!last_) {
    // The count may cover time before the monitor was watching. The fraction covers only the last
    // period, and is rounded down to 1/256.
    const double share = block.fraction_lost > 0 ? block.fraction_lost + 1 / 256.0 : 0;
    const auto watched = static_cast<std::int64_t>(share * static_cast<double>(seen + missing));
    lost_before_watching_ = std::max<std::int64_t>(block.packets_lost - watched, 0);
  }
  const std::int64_t beyond =
      block.packets_lost - lost_before_watching_ - static_cast<std::int64_t>(missing);
  const Count sent = seen - std::exchange(seen_at_last_, seen);
  const Count claimed = excess(static_cast<Count>(std::max<std::int64_t>(beyond, 0)), beyond_);
  // No more can be lost beyond the monitor than passed it. The rest is the receiver's restart.
  const Count more = claimed <= sent ? claimed : 0;
  lost_before_watching_ += static_cast<std::int64_t>(claimed - more);
  beyond_ += more;
  share_beyond_ = ratio(more, sent).value_or(0);
  last_ = block;
  last_time_ = now;
  return more;
}

Maybe<double> ReceiverReports::share_beyond(Timestamp now) const {
  constexpr Duration kStale = 10s;  // twice the usual interval
  return last_ && now - last_time_ < kStale ? Maybe<double>(share_beyond_) : std::nullopt;
}

}  // namespace mediatap
