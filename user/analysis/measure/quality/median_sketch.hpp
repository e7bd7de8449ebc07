#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace mediatap {

/// The median of any number of values, from a few that are spread evenly over all of them.
/// It is exact for up to 24.
class MedianSketch {
 public:
  void add(float value) {
    if (count_++ % (1U << shift_) != 0) {
      return;
    }
    if (kept_.size() == kMostKept) {
      ++shift_;
      for (std::size_t i = 0; i < kMostKept / 2; ++i) {
        kept_[i] = kept_[2 * i];
      }
      kept_.resize(kMostKept / 2);
    }
    kept_.reserve(kMostKept / 4);  // so that it grows to just that many
    kept_.push_back(value);
  }

  std::optional<double> median() const {
    if (kept_.empty()) {
      return std::nullopt;
    }
    std::array<float, kMostKept> sorted{};
    std::sort(sorted.begin(), std::ranges::copy(kept_, sorted.begin()).out);
    return (double{sorted[(kept_.size() - 1) / 2]} + sorted[kept_.size() / 2]) / 2;
  }

 private:
  static constexpr std::size_t kMostKept = 24;

  std::uint8_t shift_ = 0;  // one value in 2^shift is kept
  std::uint32_t count_ = 0;
  std::vector<float> kept_;
};

}  // namespace mediatap
