#include "analysis/measure/quality/rtt_summary.hpp"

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
    clear();
    source_ = sample.source;
    min_ms_ = ms;
  }
  min_ms_ = std::min(min_ms_, ms);
  max_ms_ = std::max(max_ms_, ms);
  if (source_ != RttSource::kTcp) {
    samples_ms_.add(ms);
  }
}

FlowEvent::RoundTrip RttSummary::figures() const {
  if (source_ == RttSource::kNone) {
    return {};
  }
  return {source_ == RttSource::kTcp ? min_ms_ : samples_ms_.median(), min_ms_, max_ms_};
}

}  // namespace mediatap
