#pragma once

#include "analysis/measure/quality/median_sketch.hpp"
#include "analysis/streaming/silhouette.hpp"
#include "events/streaming_event.hpp"

namespace mediatap {

/// mediatap's own verdict on one flow. docs/streaming.md gives the reason for each rule.
class VideoJudge {
 public:
  /// `segment_ended`: the entry's open segment is complete. Otherwise silence must show that.
  void update(const mt_flow& flow, Timestamp now, bool segment_ended,
              const SilhouetteThresholds& limits);

  VideoVerdict verdict() const { return verdict_; }
  void describe(StreamingEvent& event) const;

 private:
  void count_segment(const mt_download& download);

  VideoVerdict verdict_ = VideoVerdict::kOther;
  Count segments_ = 0;
  Count paced_segments_ = 0;
  Count counted_through_bytes_ = 0;
  Maybe<Timestamp> last_end_;
  Maybe<Timestamp> last_paced_end_;
  Maybe<Duration> time_to_video_;
  MedianSketch sizes_;
  MedianSketch intervals_s_;
};

}  // namespace mediatap
