#pragma once

#include <memory>
#include <vector>

#include "analysis/codec/codec_tracker.hpp"
#include "analysis/evidence/late_window.hpp"
#include "analysis/quality/jitter_estimator.hpp"
#include "analysis/rtp/frame_starts.hpp"
#include "analysis/rtp/gaps.hpp"
#include "analysis/rtp/metrics_witness.hpp"
#include "analysis/rtp/receiver_reports.hpp"
#include "analysis/rtp/rtcp_router.hpp"
#include "analysis/stream.hpp"
#include "analysis/webrtc/audio_level.hpp"
#include "analysis/webrtc/freeze_watch.hpp"
#include "analysis/webrtc/packet_log.hpp"
#include "analysis/webrtc/queue_delay.hpp"

namespace mediatap {

/// A stream of plain RTP or SRTP.
///
/// rtp_stream.cpp measures its packets, rtp_stream_gaps.cpp judges what is missing,
/// rtp_stream_reports.cpp reads what its two ends report, and rtp_stream_webrtc.cpp what header
/// extensions and repair streams show.
class RtpStream final : public Stream {
 public:
  RtpStream(const mt_media_record& first, CallFlow& flow, const Context& context,
            RtcpRouter& router);
  ~RtpStream() override;

  void prepare_tick(Timestamp now, bool second, bool final) override;
  void testify(Timestamp now, Symptoms& symptoms) override;
  void end(Timestamp now) override;
  mt_media media() const override { return repairs_ ? MT_MEDIA_UNKNOWN : codec_.current().media; }
  Maybe<Impairment> voice() const override;

  /// RTCP from the end that sends this stream, and from the end that receives it.
  void on_senders_packet(const RtcpPacket& packet, Timestamp time);
  void on_receivers_packet(const RtcpPacket& packet, Timestamp time);
  /// Any RTCP from its receiver may ask for packets again, behind what SRTCP leaves in the clear.
  void on_possible_request(Timestamp time);

 private:
  /// What jitter needs of a packet.
  struct Arrived {
    Timestamp time;
    RtpTimestamp sent;
    bool starts_spurt;
  };

  /// Exists once RTCP has named the stream.
  struct Reports {
    PendingRequests sender_reports;
    /// The sender's count less the monitor's, at its last report.
    Maybe<std::uint32_t> sent_unseen;
    Timestamp paused_at;  ///< when the sender last showed that it sends nothing
    Timestamp missed_at;  ///< when it last showed that it sends what does not pass

    std::unique_ptr<MetricsWitness> metrics;

    /// Goes with the SSRC from one path to the next.
    struct Receiver {
      ReceiverReports blocks;
      std::uint32_t reporter = 0;
      bool has_moved = false;  ///< its highest number
      bool is_behind = false;
      Count streams_covered = 0;
      Timestamp last_testified;
    } receiver;
  };

  /// Exists once a packet has had an extension of RFC 8285.
  struct Extended {
    AudioLevel level;
    QueueDelay queue;
    Duration queue_delay{};
    /// Of what may be a repair stream: its packets that found an original, less the others.
    int likeness = 0;
    Timestamp last_probe;
    Timestamp last_copy;

    /// Exists while the stream may be video.
    struct Video {
      PacketLog log;
      FreezeWatch freezes;
      Timestamp asked_at;  ///< when the receiver may last have asked for packets
      std::int64_t asked_below = 0;
      bool has_repair_stream = false;
    };
    std::unique_ptr<Video> video;
  };

  void measure(const mt_media_record& record, bool after_drop) override;
  void describe(StreamEvent& event, const StreamFigures& figures, Duration period) override;
  void follow_session();
  void follow_clock();
  void use_clock(std::uint32_t hz);
  void restart_playout();
  void time_packet(const Arrived& packet);
  void listen(const Arrived& packet);
  void assemble(const mt_media_record& record, std::int64_t index);
  Count lost_before(const CompleteFrame& frame, std::int64_t index);
  void play(const CompleteFrame& frame, std::int64_t index);
  void testify_to_delay(Symptoms& symptoms);
  void score(StreamEvent& event, const StreamFigures& figures, const Maybe<Impairment>& voice);

  /// The call's other streams in this direction.
  boost::container::small_vector<RtpStream*, 4> siblings() const;
  Gap judge(const mt_rtp_packet& rtp, Timestamp time);
  int excused_of(const Hole& hole) const;
  void introduce(const mt_rtp_packet& rtp);
  void find_original(const mt_rtp_packet& rtp, const Step& step);
  Count settled_missing() const;

  /// False if the packet is no part of this stream's media.
  bool read_extended(const mt_media_record& record, SequenceTracker::Result result);
  void read_elements(const mt_media_record& record, bool is_out_of_turn);
  void find_padded(const mt_rtp_packet& padding);
  void find_resent(const mt_media_record& record);
  /// A repair stream has sent this. False if it is none of this stream's packets.
  bool take_resent(const mt_media_record& record, RtpStream& repair_stream);
  void assemble_repair(const mt_media_record& record, const PacketLog::Match& match);
  void show(const CompleteFrame& frame, Count lost, bool was_repaired);
  void testify_to_freezes();
  void describe_extended(StreamEvent& event, const StreamFigures& figures) const;
  Extended::Video* extended_video() const { return extended_ ? extended_->video.get() : nullptr; }

  Reports& reports();
  bool take_reports(Timestamp time);
  bool follow_reception(const ReportBlock& block, Timestamp time);
  void on_block(const ReportBlock& block, Timestamp time);
  /// Of this stream and of those with its SSRC on the call's other connections.
  ReceiverReports::Seen seen_up_to(std::uint16_t highest, Count& streams) const;
  void time_round_trip(const ReportBlock& block, Timestamp time);
  void testify_to_absence(Timestamp now, Symptoms& symptoms) const;
  void testify_to_reports(Timestamp now, Symptoms& symptoms);

  // What each packet touches comes first.
  CodecTracker codec_;
  std::int64_t highest_index_ = -1;
  Maybe<Ssrc> repairs_;
  bool last_was_marked_ = false;
  std::unique_ptr<Extended> extended_;
  // These three are empty until the clock is known. Packets wait for it in `untimed_`.
  std::optional<JitterEstimator> jitter_;
  std::optional<LatePackets> lateness_;
  std::optional<StallModel> playout_;
  std::int64_t played_index_ = 0;
  Count missing_when_played_ = 0;
  Duration peak_jitter_{};  // since the receiver's last report
  std::vector<Arrived> untimed_;
  FrameStarts frame_starts_;
  FrameAssembler frames_;
  std::optional<RtpTimestamp> newest_frame_;

  // Since the last pause.
  Timestamp run_start_;
  std::uint16_t run_first_;
  std::uint16_t reorder_depth_ = 0;
  bool has_leapt_ = false;  // since the receiver's highest number last moved
  bool is_reported_on_ = false;
  bool clock_has_slipped_ = false;  // over a pause, since the last report
  float peak_rate_ = 0;             // in packets a second; zero until measured
  std::uint32_t packets_at_second_ = 0;
  std::uint32_t session_version_ = 0;  // that the codec was last looked up in
  LateWindow late_;

  std::unique_ptr<Reports> reports_;
  RtpCounts told_flow_;
  Timestamp now_;
  RtcpRouter& router_;
};

}  // namespace mediatap
