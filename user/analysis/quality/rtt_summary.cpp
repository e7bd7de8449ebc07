#include "analysis/quality/rtt_summary.hpp"

#include <algorithm>

namespace mediatap {

Text name_of(RttSource source) {
  constexpr std::array<Text, 7> kNames{"ping", "stun", "stream_copy", "feedback", "rtcp",
                                       "tcp",  ""};
  return kNames[static_cast<std::size_t>(source)];
}

void RttSummary::add(RttSample sample) {
  const auto ms = static_cast<float>(to_ms(sample.value));
  if (sample.source > source_) {
    return;
  }
  if (sample.source < source_) {
    *this = {};
    source_ = sample.source;
    min_ms_ = ms;
  }
  min_ms_ = std::min(min_ms_, ms);
  max_ms_ = std::max(max_ms_, ms);
  if (count_++ % (1U << keep_shift_) != 0) {
    return;
  }
  if (kept_count_ == kept_ms_.size()) {
    kept_count_ /= 2;
    ++keep_shift_;
    for (std::size_t i = 0; i < kept_count_; ++i) {
      kept_ms_[i] = kept_ms_[2 * i];
    }
  }
  kept_ms_[kept_count_++] = ms;
}

FlowEvent::RoundTrip RttSummary::figures() const {
  if (count_ == 0) {
    return {};
  }
  auto sorted = kept_ms_;
  std::sort(sorted.begin(), sorted.begin() + kept_count_);
  const float median = (sorted[(kept_count_ - 1) / 2] + sorted[kept_count_ / 2]) / 2;
  return {source_ == RttSource::kTcp ? min_ms_ : median, min_ms_, max_ms_};
}

}  // namespace mediatap
