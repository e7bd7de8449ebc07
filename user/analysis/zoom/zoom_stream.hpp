#pragma once

#include "analysis/quality/jitter_estimator.hpp"
#include "analysis/stream.hpp"

namespace mediatap {

/// One participant's audio, video or screen share on one connection.
class ZoomStream final : public Stream {
 public:
  ZoomStream(const mt_media_record& first, EventSink& sink);

 private:
  struct FrameStart {
    RtpTimestamp sent;
    std::uint16_t number;
  };

  void measure(const mt_media_record& record, bool after_drop) override;
  void describe(StreamEvent& event, const StreamFigures& figures, Duration period) override;

  void follow_clock(std::uint8_t payload_type);
  void start_frame(const mt_media_record& record, bool after_jump);

  mt_media media_;
  std::optional<JitterEstimator> jitter_;  // empty until the clock is known
  std::optional<FrameStart> last_frame_;
  FrameAssembler frames_;
};

}  // namespace mediatap
