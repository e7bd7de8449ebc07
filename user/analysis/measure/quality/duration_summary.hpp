#pragma once

#include <algorithm>
#include <optional>

#include "events/time.hpp"

namespace mediatap {

/// The mean and the maximum of some durations. Both are empty until there is one.
class DurationSummary {
 public:
  void add(Duration value) {
    sum_ += value;
    max_ = std::max(max_, value);
    ++count_;
  }

  DurationSummary& operator+=(const DurationSummary& other) {
    sum_ += other.sum_;
    max_ = std::max(max_, other.max_);
    count_ += other.count_;
    return *this;
  }

  std::optional<double> mean_ms() const {
    return count_ > 0 ? std::optional(to_ms(sum_) / static_cast<double>(count_)) : std::nullopt;
  }
  std::optional<double> max_ms() const {
    return count_ > 0 ? std::optional(to_ms(max_)) : std::nullopt;
  }

 private:
  Duration sum_{};
  Duration max_{};
  std::int64_t count_ = 0;
};

}  // namespace mediatap
