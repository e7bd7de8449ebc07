#pragma once

#include <algorithm>
#include <array>

namespace mediatap {

/// One value for each of the last seconds. Age 0 is the latest.
template <class T, int kSeconds>
class Recent {
 public:
  void push(const T& value) {
    newest_ = (newest_ + 1) % kSeconds;
    values_[newest_] = value;
  }

  const T& at(int age) const { return values_[(newest_ + kSeconds - age) % kSeconds]; }
  /// Of the ages from `from` up to `end`, without that.
  T sum(int end = kSeconds, int from = 0) const {
    T all{};
    for (int age = from; age < std::min(end, kSeconds); ++age) {
      all += at(age);
    }
    return all;
  }
  T peak() const { return std::ranges::max(values_); }

 private:
  std::array<T, kSeconds> values_{};
  int newest_ = 0;
};

/// RTCP tells of a trouble up to two reports after it. Its cause is looked for that far back.
inline constexpr int kReportReachS = 12;

}  // namespace mediatap
