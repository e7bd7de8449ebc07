#pragma once

#include "analysis/measure/quality/jitter_estimator.hpp"
#include "analysis/measure/stream/stream.hpp"
#include "analysis/measure/zoom/copy_finder.hpp"
#include "analysis/measure/zoom/feedback.hpp"
#include "analysis/measure/zoom/payload_types.hpp"
#include "analysis/measure/zoom/playout.hpp"
#include "analysis/measure/zoom/track.hpp"

namespace mediatap {

/// One participant's audio, video or screen share on one connection.
class ZoomStream final : public Stream {
 public:
  ZoomStream(const mt_media_record& first, Flow& flow, const StreamOptions& options,
             CopyFinder& copies);

  void prepare_tick(Timestamp now, bool second, bool final) override;
  void close_second(Timestamp now, StreamReading& reading) override;
  void on_moved() override;
  const Track* track() const override { return has_track_moved_ ? &track_ : nullptr; }
  mt_media media() const override { return track_.media; }
  Maybe<Impairment> voice() const override {
    return media() == MT_MEDIA_AUDIO ? Maybe<Impairment>(kWidebandStandIn) : std::nullopt;
  }

 private:
  struct FrameStart {
    Timestamp arrival;
    RtpTimestamp sent;
    std::int64_t index;
    std::uint16_t number;
    Speech speech;
  };

  void measure(const mt_media_record& record, bool after_drop) override;
  void measure_usual(const mt_media_record& record) override;
  void describe(StreamEvent& event, const StreamFigures& figures, Duration period) override;

  [[gnu::always_inline]] inline void follow_hop(const mt_media_record& record);
  void use_clock(ClockRate clock);
  [[gnu::always_inline]] inline void start_frame(const mt_media_record& record, std::int64_t index);
  [[gnu::always_inline]] inline void count_step(const FrameStart& previous,
                                                const mt_media_record& record, std::int64_t index);
  void judge_late_packet(const mt_media_record& record);
  void measure_copy(const mt_media_record& record, const CopyFinder::Sighting& first);
  [[gnu::always_inline]] inline void assemble(const mt_media_record& record, std::int64_t index);
  void score(StreamEvent& event, const StreamFigures& figures);

  ZoomFeedback* feedback_;
  CopyFinder& copies_;
  Track track_;
  /// Against the clock of this hop's sender, so it leaves out the encoder and all earlier hops.
  JitterEstimator hop_jitter_{ClockRate{1000}};
  std::uint32_t last_hop_clock_ms_ = 0;
  DurationSummary hop_jitter_this_second_;
  // These two are empty until the clock is known.
  std::optional<JitterEstimator> jitter_;
  std::optional<ZoomPlayout> playout_;
  std::optional<FrameStart> last_frame_;
  FrameAssembler frames_;
  Maybe<double> hop_jitter_ms_;  // of the last second
  bool has_track_moved_ = true;
  bool talk_time_estimated_ = false;
  Maybe<Address> sender_;
  // The flow's counts when the stream started and when it was last scored.
  LossCounts loss_at_start_;
  LossCounts loss_at_score_;
};

}  // namespace mediatap
