#pragma once

#include <array>

#include "analysis/measure/quality/median_sketch.hpp"
#include "events/flow_event.hpp"

namespace mediatap {

/// The ways to measure a round trip, best first. docs/metrics.md gives the reasons.
enum class RttSource : std::uint8_t { kPing, kStun, kStreamCopy, kFeedback, kRtcp, kTcp, kNone };

Text name_of(RttSource source);

struct RttSample {
  RttSource source = RttSource::kNone;
  Duration value{};
  Duration age{};  ///< since the request passed, where the reply was held back
};

/// The typical, lowest and highest round trip by the best method that gave a sample.
class RttSummary {
 public:
  void add(RttSample sample);
  void clear() {
    source_ = RttSource::kNone;
    max_ms_ = 0;
    samples_ms_.clear();
  }

  RttSource source() const { return source_; }
  /// The median. For TCP it is the minimum, because receivers delay their acknowledgements.
  FlowEvent::RoundTrip figures() const;

 private:
  [[no_unique_address]] MedianSketch samples_ms_;  // whose padding the next takes
  RttSource source_ = RttSource::kNone;
  float min_ms_ = 0;
  float max_ms_ = 0;
};

}  // namespace mediatap
