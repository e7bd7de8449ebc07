#pragma once

#include <memory>

#include "analysis/measure/quality/pending_requests.hpp"
#include "analysis/measure/readings.hpp"
#include "analysis/measure/rtp/receiver_reports.hpp"
#include "analysis/measure/rtp/voip_metrics_log.hpp"
#include "events/stream_event.hpp"

namespace mediatap {

class RtpStream;

/// What RTCP says of one stream, from its sender and from its receiver.
class StreamReports {
 public:
  explicit StreamReports(RtpStream& stream) : stream_(stream) {}

  void on_senders_packet(const RtcpPacket& packet, Timestamp time);
  void on_receivers_packet(const RtcpPacket& packet, Timestamp time);

  /// Once a second, while the stream runs.
  void close_second(Timestamp now, StreamReading& reading);
  /// Its sender counts packets that neither pass nor arrive, while a stream beside it runs.
  bool is_missing_alone(Timestamp now) const;
  void describe(StreamEvent& event, Count lost_beyond) const;

  const ReceiverReports& receiver() const { return receiver_.blocks; }
  /// A report block has named the stream.
  bool is_reported_on() const { return is_reported_on_; }
  /// When the sender last showed that it sends nothing.
  Timestamp paused_at() const { return paused_at_; }

 private:
  /// Goes with the SSRC from one connection to the next.
  struct Receiver {
    ReceiverReports blocks;
    std::uint32_t reporter = 0;
    bool has_moved = false;  ///< its highest number
    bool is_behind = false;
    Count streams_covered = 0;
    Timestamp last_read;  ///< the end of the latest period that a reading has had
  };

  bool take_over_receiver(Timestamp time);
  bool follow_reception(const ReportBlock& block, Timestamp time);
  void on_block(const ReportBlock& block, Timestamp time);
  /// Of this stream and of those with its SSRC on the path's other connections.
  ReceiverReports::Seen seen_up_to(std::uint16_t highest, Count& streams) const;
  void time_round_trip(const ReportBlock& block, Timestamp time);

  RtpStream& stream_;
  bool is_reported_on_ = false;
  PendingRequests sender_reports_;
  Maybe<std::uint32_t> sent_unseen_;  // the sender's count less the monitor's, at its last report
  Timestamp paused_at_;
  Timestamp missed_at_;  // when it last showed that it sends what does not pass
  std::unique_ptr<VoipMetricsLog> metrics_;
  Receiver receiver_;
};

}  // namespace mediatap
