#pragma once

#include <memory>

#include "analysis/measure/codec/codec_tracker.hpp"
#include "analysis/measure/rtp/late_window.hpp"
#include "analysis/measure/rtp/merged_datagrams.hpp"
#include "analysis/measure/rtp/rtp_frames.hpp"
#include "analysis/measure/rtp/rtp_session.hpp"
#include "analysis/measure/rtp/rtp_timing.hpp"
#include "analysis/measure/rtp/sending_pattern.hpp"
#include "analysis/measure/rtp/stream_reports.hpp"
#include "analysis/measure/stream/stream.hpp"
#include "analysis/measure/webrtc/webrtc_stream.hpp"

namespace mediatap {

/// A stream of plain RTP or SRTP. It passes each packet through its parts.
class RtpStream final : public Stream {
 public:
  RtpStream(const mt_media_record& first, Flow& flow, const StreamOptions& options);

  void prepare_tick(Timestamp now, bool second, bool final) override;
  void close_second(Timestamp now, StreamReading& reading) override;
  void on_moved() override;
  void start_over() override;
  mt_media media() const override { return repairs_ ? MT_MEDIA_UNKNOWN : codec_.current().media; }
  Maybe<Impairment> voice() const override;

  /// RTCP from the end that sends this stream, and from the end that receives it.
  void on_senders_packet(const RtcpPacket& packet, Timestamp time);
  void on_receivers_packet(const RtcpPacket& packet, Timestamp time);
  /// Its repair stream has sent a packet that was lost before the monitor.
  void add_repaired(const mt_media_record& record, const PacketLog::Match& match);

  // For its parts, and its siblings'.
  using Stream::buffer;
  using Stream::excuse;
  RtpSession::Streams siblings() const;
  CodecTracker& codec() { return codec_; }
  const CodecTracker& codec() const { return codec_; }
  SendingPattern& pattern() { return pattern_; }
  const SendingPattern& pattern() const { return pattern_; }
  RtpTiming& timing() { return timing_; }
  RtpFrames& frames() { return frames_; }
  /// Null until a packet has had a header extension, and until RTCP has come.
  WebRtcStream* webrtc() const { return webrtc_.get(); }
  StreamReports* reports() const { return reports_.get(); }
  bool is_reported_on() const { return reports_ && reports_->is_reported_on(); }
  std::int64_t highest_index() const { return highest_index_; }
  /// The stream whose packets this one sends again.
  Maybe<Ssrc> repairs() const { return repairs_; }
  void set_repairs(Maybe<Ssrc> original) { repairs_ = original; }

 private:
  void measure(const mt_media_record& record, bool after_drop) override;
  void measure_usual(const mt_media_record& record) override;
  [[gnu::always_inline]] inline void time_media(const mt_media_record& record, std::int64_t index);
  void describe(StreamEvent& event, const StreamFigures& figures, Duration period) override;
  Gap judge_gap(const mt_rtp_packet& rtp, Timestamp time);
  int excused_of(const Hole& hole);
  void follow_session();
  [[gnu::always_inline]] inline void follow_clock();
  void assemble(const mt_media_record& record, std::int64_t index);
  [[gnu::always_inline]] inline Count lost_before(const CompleteFrame& frame, std::int64_t index);
  [[gnu::always_inline]] inline void play(const CompleteFrame& frame, std::int64_t index);
  void show(const CompleteFrame& frame, Count lost, bool was_repaired);
  void score(StreamEvent& event, const StreamFigures& figures, const Maybe<Impairment>& voice);
  FreezeWatch* freezes() const { return webrtc_ ? webrtc_->freezes() : nullptr; }

  // What each packet touches comes first.
  CodecTracker codec_;
  std::int64_t highest_index_ = -1;
  Maybe<Ssrc> repairs_;
  bool last_was_marked_ = false;
  MergedDatagrams merged_;
  std::unique_ptr<WebRtcStream> webrtc_;
  std::int64_t played_index_ = 0;
  Count missing_when_played_ = 0;
  RtpTiming timing_;
  RtpFrames frames_;

  SendingPattern pattern_;
  std::uint32_t session_version_ = 0;  // that the codec was last looked up in
  LateWindow late_;
  std::unique_ptr<StreamReports> reports_;
  RtpCounts told_flow_;
  Timestamp now_;
};

}  // namespace mediatap
