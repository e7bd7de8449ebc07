#pragma once

#include <cmath>
#include <utility>

#include "analysis/evidence/symptoms.hpp"
#include "analysis/rtp/rtcp.hpp"

namespace mediatap {

/// What a receiver's VoIP metrics show between one report and the next. Each gives shares of the
/// whole stream in 256ths, so only what exceeds their rounding counts.
class MetricsWitness {
 public:
  /// `expected` and `missing` are the monitor's counts of the whole stream.
  void add(const VoipMetrics& metrics, Count expected, Count missing, Timestamp time) {
    const auto all = static_cast<double>(expected);
    const Totals now{time, all, metrics.lost * all - static_cast<double>(missing),
                     metrics.discarded * all};
    last_ = metrics;
    if (totals_ && now.expected - totals_->expected < kFewestPackets) {
      return;
    }
    if (const auto before = std::exchange(totals_, now)) {
      const auto share = [&](double growth) {
        return LossShare{std::max<std::int64_t>(std::llround(growth - all / 256), 0),
                         std::llround(all - before->expected)};
      };
      const LossShare beyond = share(now.lost_beyond - before->lost_beyond);
      const LossShare discarded = share(now.discarded - before->discarded);
      is_believed_ &= beyond.lost + discarded.lost <= beyond.sent;
      period_ = {beyond, discarded, last_seconds((time - before->time + 500ms) / 1s)};
    }
  }

  /// Once a second. Plain reports count loss more finely, so theirs is used where there are any.
  void testify(Timestamp now, Direction direction, bool with_loss, Symptoms& symptoms) {
    if (!is_believed_ || period_.beyond.sent == 0 || now - totals_->time > kStale) {
      return;
    }
    const Seconds seconds = std::exchange(period_.seconds, 0);
    const auto add_loss = [&](Side side, const LossShare& share) {
      symptoms.add({.side = side,
                    .value = share.percent(),
                    .direction = direction,
                    .beyond_monitor = true,
                    .seconds = seconds,
                    .packets = {share}});
    };
    if (with_loss) {
      add_loss(side_beyond(direction), period_.beyond);
    }
    // The listener misses them, wherever they were held up.
    add_loss(Side::kUnknown, period_.discarded);
  }

  /// Null if there is none to believe.
  const VoipMetrics* last() const { return last_ && is_believed_ ? &*last_ : nullptr; }

 private:
  static constexpr double kFewestPackets = 100;
  static constexpr Duration kStale = 8s;

  struct Totals {
    Timestamp time;
    double expected;
    double lost_beyond;
    double discarded;
  };
  struct Period {
    LossShare beyond;
    LossShare discarded;
    Seconds seconds = 0;
  };

  Maybe<VoipMetrics> last_;
  Maybe<Totals> totals_;
  Period period_;
  bool is_believed_ = true;
};

}  // namespace mediatap
