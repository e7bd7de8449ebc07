#include "analysis/site/congestion.hpp"

#include <algorithm>
#include <boost/container/static_vector.hpp>

namespace mediatap {
namespace {

/// A queue that holds less harms no call, and is lost in a path's noise.
constexpr int kLeastRiseMs = 40;
/// Shares of that rise, above which the queue is full and below which it is empty.
constexpr double kHigh = 0.4;
constexpr double kLow = 0.15;
/// Shares of the ceiling. Between the first and the last, the link is at it.
constexpr double kFull = 0.85;
constexpr double kSlack = 0.75;
constexpr double kOver = 1.2;
constexpr double kLeastCeilingBps = 200e3;
/// The talker must have this share to be named.
constexpr double kLeastTalker = 0.2;
/// For a queue to fill, and for RTCP to tell.
constexpr int kSecondsToFill = 3;
constexpr int kSecondsToTell = 8;
constexpr int kCalmSecondsToClose = 15;

template <class T>
using PerSecond = boost::container::static_vector<T, kRememberedSeconds>;

/// With neither, the evidence is silent.
struct Finding {
  Maybe<Congestion> congestion;
  bool is_denied = false;
};

double median(PerSecond<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// One direction's delay beside its load.
class Comparison {
 public:
  Comparison(Direction direction, const DelayLog& delays, const LinkLoad& load)
      : direction_(direction), load_(load) {
    PerSecond<std::pair<int, int>> samples;  // delay and age
    for (int age = 0; age < kRememberedSeconds; ++age) {
      if (const auto ms = delays.ms(direction, age); ms && bps(age) >= 0) {
        samples.emplace_back(*ms, age);
      }
    }
    if (samples.size() < 3) {
      return;
    }
    auto sorted = samples;
    std::ranges::sort(sorted);
    const int floor = sorted.front().first;
    // One sample alone may be too high by mistake.
    const int rise = sorted[sorted.size() - 2].first - floor;
    for (const auto& [ms, age] : samples) {
      if (rise >= kLeastRiseMs && ms - floor >= kHigh * rise) {
        highs_.push_back(age);
      } else if (ms - floor <= kLow * rise) {
        lows_.push_back(age);
      }
    }
  }

  /// `stated_bps` is zero unless the capacity is known.
  Finding judge(double stated_bps) const {
    if (highs_.size() < 2 || span() < kSecondsToFill) {
      return {};
    }
    PerSecond<double> loads;
    std::ranges::transform(highs_, std::back_inserter(loads),
                           [this](int age) { return most(age); });
    const double ceiling = median(loads);
    const auto at_ceiling = std::ranges::count_if(
        loads, [=](double load) { return load >= kFull * ceiling && load <= kOver * ceiling; });
    if (ceiling < std::max(kLeastCeilingBps, kFull * stated_bps) ||
        5 * at_ceiling < 4 * std::ssize(loads) || outlasts_the_load(ceiling)) {
      return {.is_denied = true};
    }
    if (!rose_with_the_delay() && stated_bps == 0) {
      return {};
    }
    return was_full_without_delay(ceiling) ? Finding{.is_denied = true}
                                           : Finding{describe(ceiling)};
  }

 private:
  int span() const { return highs_.back() - highs_.front() + 1; }
  double bps(int age) const {
    return age >= 0 && age < kRememberedSeconds ? load_.second(direction_, age).bps : -1;
  }
  /// A sample's second is known only roughly, and a queue takes one to drain.
  double most(int age) const { return std::max({bps(age - 1), bps(age), bps(age + 1)}); }
  double least(int age) const {
    return std::min({bps(std::max(age - 1, 0)), bps(age), bps(age + 1)});
  }

  /// The load must stand out from nearly all seconds in which the delay is known to have been low.
  /// A transfer's acknowledgements rise with it, but by far less than it does.
  bool rose_with_the_delay() const {
    const auto before = std::ranges::upper_bound(lows_, highs_.back());
    const auto after = std::ranges::lower_bound(lows_, highs_.front());
    PerSecond<int> calm;
    for (int age = 0; age < kRememberedSeconds; ++age) {
      if (bps(age) < 0) {
        continue;
      }
      if ((before != lows_.end() && age >= *before) ||
          (after != lows_.begin() && age <= *(after - 1))) {
        calm.push_back(age);
      }
    }
    const auto loads = [this](const PerSecond<int>& ages, Direction direction) {
      PerSecond<double> all;
      for (const int age : ages) {
        all.push_back(load_.second(direction, age).bps);
      }
      return all;
    };
    const auto rise = [&](Direction direction) {
      return median(loads(highs_, direction)) - median(loads(calm, direction));
    };
    const double slack = calm.empty() ? 0 : kSlack * median(loads(highs_, direction_));
    const auto busy = std::ranges::count_if(calm, [=, this](int age) { return bps(age) >= slack; });
    return 4 * busy < std::ssize(calm) && 3 * rise(direction_) > rise(opposite(direction_));
  }

  /// The delay was there well before the load, or well after it.
  bool outlasts_the_load(double ceiling) const {
    return std::ranges::any_of(std::array{highs_.front(), highs_.back()}, [=, this](int age) {
      return std::max({most(age - 1), most(age + 1)}) < kSlack * ceiling;
    });
  }

  /// Between the first high delay and the last, that is only TCP's sawtooth.
  bool was_full_without_delay(double ceiling) const {
    const auto has_been_full = [=, this](int age, int step) {
      for (int i = 0; i < kSecondsToFill; ++i, age += step) {
        if (age < 0 || least(age) < kFull * ceiling) {
          return false;
        }
      }
      return true;
    };
    const bool began_unseen = bps(kRememberedSeconds - 1) >= kFull * ceiling;
    return std::ranges::any_of(lows_, [&](int age) {
      return (age > highs_.back() && !began_unseen && has_been_full(age, 1)) ||
             (age < highs_.front() && has_been_full(age, -1));
    });
  }

  Congestion describe(double ceiling) const {
    PerSecond<double> loads;
    PerSecond<const LinkLoad::Second*> full;
    for (int age = highs_.front(); age <= highs_.back(); ++age) {
      if (bps(age) >= kFull * ceiling) {
        loads.push_back(bps(age));
        full.push_back(&load_.second(direction_, age));
      }
    }
    Congestion found{direction_, loads.empty() ? ceiling : median(loads), span()};
    // The one that led in most of those seconds, if any did.
    std::ranges::sort(full, {}, &LinkLoad::Second::top_talker);
    PerSecond<double> rates;
    for (const LinkLoad::Second* second : full) {
      if (second->top_talker == full[full.size() / 2]->top_talker) {
        rates.push_back(second->top_talker_bps);
      }
    }
    if (2 * rates.size() > full.size() && median(rates) >= kLeastTalker * ceiling) {
      found.top_talker = full[full.size() / 2]->top_talker;
      found.top_talker_bps = median(rates);
    }
    return found;
  }

  Direction direction_;
  const LinkLoad& load_;
  PerSecond<int> highs_;  // ages, the newest first
  PerSecond<int> lows_;
};

/// A round trip does not show its direction, so of two that fit, the heavier is the full one.
/// Only its own direction can speak against an `earlier` finding.
Finding judge(const DelayLog& delays, const LinkState& link, const Congestion* earlier) {
  const Finding up =
      Comparison(Direction::kUp, delays, link.load).judge(link.stated_bps[Direction::kUp]);
  const Finding down =
      Comparison(Direction::kDown, delays, link.load).judge(link.stated_bps[Direction::kDown]);
  if (up.congestion && down.congestion) {
    return up.congestion->ceiling_bps > down.congestion->ceiling_bps ? up : down;
  }
  // A delay that is seen on the way down, and is not the load's, is in the round trip too.
  if (up.congestion && !(down.is_denied && delays.has_transit())) {
    return up;
  }
  if (!down.congestion && !up.congestion && earlier != nullptr) {
    return earlier->direction == Direction::kUp ? up : down;
  }
  return down.congestion ? down : Finding{.is_denied = up.is_denied || down.is_denied};
}

}  // namespace

void CongestionWatch::update(bool is_troubled, const DelayLog& delays, const LinkState& link) {
  calm_seconds_ = is_troubled ? 0 : calm_seconds_ + 1;
  period_seconds_ += is_troubled ? 1 : 0;
  if (period_seconds_ == 0) {
    return;
  }
  Finding finding = judge(delays, link, present());
  if (auto& found = finding.congestion) {
    if (found->top_talker && found->direction == Direction::kDown) {
      found->top_talker_streams =
          (present_ && present_->top_talker == found->top_talker && present_->top_talker_streams) ||
          link.is_streaming(*found->top_talker);
    }
    period_explained_ = std::max(period_explained_, found->seconds + kSecondsToTell);
    present_ = found;
    is_denied_ = false;
  } else if (present_ && period_seconds_ > kRememberedSeconds - kCalmSecondsToClose) {
    // The trouble's start has left the window. The finding stands while the link stays full.
    const double bps = link.load.second(present_->direction, 0).bps;
    period_explained_ += is_troubled && bps >= kFull * present_->ceiling_bps ? 1 : 0;
  } else if (finding.is_denied) {
    present_.reset();
    period_explained_ = 0;
    is_denied_ = true;
  }
  if (calm_seconds_ >= kCalmSecondsToClose) {
    past_explained_ += std::min(std::exchange(period_explained_, 0), period_seconds_);
    past_seconds_ += std::exchange(period_seconds_, 0);
    past_ = present_ ? std::exchange(present_, {}) : past_;
    was_denied_ |= std::exchange(is_denied_, false);
  }
}

const Congestion* CongestionWatch::overall() const {
  const int explained = past_explained_ + std::min(period_explained_, period_seconds_);
  const Maybe<Congestion>& latest = present_ ? present_ : past_;
  return latest && 2 * explained > past_seconds_ + period_seconds_ ? &*latest : nullptr;
}

}  // namespace mediatap
