#pragma once

#include <cmath>
#include <utility>

#include "analysis/measure/readings.hpp"
#include "analysis/measure/rtp/rtcp.hpp"

namespace mediatap {

/// What a receiver's VoIP metrics show between one report and the next. Each gives shares of the
/// whole stream in 256ths, so only what exceeds their rounding counts.
class VoipMetricsLog {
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
      period_ = {beyond, discarded, static_cast<int>((time - before->time + 500ms) / 1s)};
    }
  }

  /// Once a second. Empty unless a recent period can be believed.
  Maybe<VoipMetricsReading> close_second(Timestamp now) {
    if (!is_believed_ || period_.beyond.sent == 0 || now - totals_->time > kStale) {
      return std::nullopt;
    }
    return VoipMetricsReading{period_.beyond, period_.discarded, std::exchange(period_.seconds, 0)};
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
    int seconds = 0;
  };

  Maybe<VoipMetrics> last_;
  Maybe<Totals> totals_;
  Period period_;
  bool is_believed_ = true;
};

}  // namespace mediatap
