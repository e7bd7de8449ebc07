#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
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
    if (size_ == kMostKept) {
      ++shift_;
      size_ /= 2;
      for (std::size_t i = 0; i < size_; ++i) {
        kept_[i] = kept_[2 * i];
      }
    }
    if (size_ == capacity_) {
      capacity_ = size_ == 0 ? kMostKept / 4 : 2 * size_;
      auto more = std::make_unique<Values>(capacity_);
      std::copy_n(kept_.get(), size_, more.get());
      kept_ = std::move(more);
    }
    kept_[size_++] = value;
  }

  /// It keeps its memory.
  void clear() { count_ = shift_ = size_ = 0; }

  std::optional<double> median() const {
    if (size_ == 0) {
      return std::nullopt;
    }
    if (size_ <= 2) {
      return (double{kept_[0]} + kept_[size_ - 1]) / 2;
    }
    std::array<float, kMostKept> sorted{};
    std::sort(sorted.begin(), std::copy_n(kept_.get(), size_, sorted.begin()));
    return (double{sorted[(size_ - 1) / 2]} + sorted[size_ / 2]) / 2;
  }

 private:
  // NOLINTNEXTLINE(*-avoid-c-arrays): a connection has four of these, and a vector doubles each.
  using Values = float[];

  static constexpr std::uint8_t kMostKept = 24;

  std::unique_ptr<Values> kept_;
  std::uint32_t count_ = 0;
  std::uint8_t shift_ = 0;  // one value in 2^shift is kept
  std::uint8_t size_ = 0;
  std::uint8_t capacity_ = 0;
};

}  // namespace mediatap
