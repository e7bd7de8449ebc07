#pragma once

#include <memory>

#include "analysis/measure/quality/sequence_tracker.hpp"
#include "analysis/measure/stream/stream_figures.hpp"
#include "analysis/measure/webrtc/audio_level.hpp"
#include "analysis/measure/webrtc/freeze_watch.hpp"
#include "analysis/measure/webrtc/packet_log.hpp"
#include "analysis/measure/webrtc/queue_delay.hpp"
#include "mediatap/records.h"

namespace mediatap {

class RtpStream;

/// Its header extensions are encrypted (RFC 9335).
inline bool hides_elements(const mt_rtp_packet& rtp) {
  return rtp.profile == 0xc0de || rtp.profile == 0xc2de;
}

/// What one stream's header extensions (RFC 8285), padding and retransmissions show. SRTP hides
/// none of them.
class WebRtcStream {
 public:
  explicit WebRtcStream(RtpStream& stream) : stream_(stream) {}

  /// False if the packet is no part of this stream's media.
  bool add(const mt_media_record& record, SequenceTracker::Result result);
  /// Any RTCP from its receiver may ask for packets again, behind what SRTCP leaves in the clear.
  void on_possible_request(Timestamp time);
  void describe(StreamEvent& event, const StreamFigures& figures) const;

  /// Null unless the stream may be video.
  FreezeWatch* freezes() const { return video_ ? &video_->freezes : nullptr; }
  /// How long its latest packet waited on its way to the monitor.
  Duration queue_delay() const { return queue_delay_; }

 private:
  struct Video {
    PacketLog log;
    FreezeWatch freezes;
    Timestamp asked_at;  ///< when the receiver may last have asked for packets
    std::int64_t asked_below = 0;
    bool has_repair_stream = false;
  };

  static Video* video_of(const RtpStream& stream);
  void read_elements(const mt_media_record& record, bool is_out_of_turn);
  void find_padded(const mt_rtp_packet& padding);
  void find_resent(const mt_media_record& record);
  /// `repairs` has sent this. False if it is none of this stream's packets.
  bool take_resent(const mt_media_record& record, WebRtcStream& repairs);

  RtpStream& stream_;
  AudioLevel level_;
  QueueDelay queue_;
  Duration queue_delay_{};
  /// Of what may be a repair stream: its packets that found an original, less the others.
  int likeness_ = 0;
  Timestamp last_probe_;
  Timestamp last_copy_;
  std::unique_ptr<Video> video_;
};

}  // namespace mediatap
