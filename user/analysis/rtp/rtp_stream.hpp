#pragma once

#include <vector>

#include "analysis/codec/codec_tracker.hpp"
#include "analysis/quality/jitter_estimator.hpp"
#include "analysis/rtp/frame_starts.hpp"
#include "analysis/rtp/receiver_reports.hpp"
#include "analysis/rtp/rtcp_router.hpp"
#include "analysis/stream.hpp"

namespace mediatap {

/// A stream of plain RTP or SRTP, about which no signalling has said anything.
class RtpStream final : public Stream {
 public:
  RtpStream(const mt_media_record& first, CallFlow& flow, const Context& context,
            RtcpRouter& router);
  ~RtpStream() override;

  void prepare_tick(Timestamp now, bool second, bool final) override;
  void on_sender_report(const SenderReport& report, Timestamp time);
  void on_report_block(const ReportBlock& block, Timestamp time);

 private:
  /// What jitter needs of a packet.
  struct Arrived {
    Timestamp time;
    RtpTimestamp sent;
    bool marker;
  };

  void measure(const mt_media_record& record, bool after_drop) override;
  mt_media media() const override { return codec_.current().media; }
  void describe(StreamEvent& event, const StreamFigures& figures, Duration period) override;

  void follow_clock();
  void use_clock(std::uint32_t hz);
  void time_packet(const Arrived& packet);
  void assemble(const mt_media_record& record, std::int64_t index);
  void play(const CompleteFrame& frame, std::int64_t index);
  void score(StreamEvent& event, const StreamFigures& figures, const Impairment& codec);

  CodecTracker codec_;
  std::int64_t highest_index_ = -1;
  // These two are empty until the clock is known. Packets wait for it in `untimed_`.
  std::optional<JitterEstimator> jitter_;
  std::optional<StallModel> playout_;
  std::int64_t played_index_ = 0;
  Count missing_when_played_ = 0;
  std::vector<Arrived> untimed_;
  FrameStarts frame_starts_;
  FrameAssembler frames_;
  std::optional<RtpTimestamp> newest_frame_;
  ReceiverReports reports_;
  PendingRequests sender_reports_;
  Traffic told_flow_;
  Timestamp now_;
  RtcpRouter& router_;
};

}  // namespace mediatap
