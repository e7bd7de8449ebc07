#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace mediatap {

/// The median of any number of values, from a few that are spread evenly over all of them.
/// It is exact for up to 24.
class MedianSketch {
 public:
  void add(float value) {
    if (count_++ % (1U << shift_) != 0) {
      return;
    }
    if (kept_count_ == kept_.size()) {
      kept_count_ /= 2;
      ++shift_;
      for (std::size_t i = 0; i < kept_count_; ++i) {
        kept_[i] = kept_[2 * i];
      }
    }
    kept_[kept_count_++] = value;
  }

  std::optional<double> median() const {
    if (kept_count_ == 0) {
      return std::nullopt;
    }
    auto sorted = kept_;
    std::sort(sorted.begin(), sorted.begin() + kept_count_);
    return (double{sorted[(kept_count_ - 1) / 2]} + sorted[kept_count_ / 2]) / 2;
  }

 private:
  std::uint8_t kept_count_ = 0;
  std::uint8_t shift_ = 0;  // one value in 2^shift is kept
  std::uint32_t count_ = 0;
  std::array<float, 24> kept_{};
};

}  // namespace mediatap
