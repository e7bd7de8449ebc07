#pragma once

#include <boost/container/small_vector.hpp>
#include <functional>

#include "analysis/measure/direction.hpp"
#include "analysis/measure/rtp/gaps.hpp"
#include "analysis/measure/rtp/rtcp.hpp"
#include "mediatap/records.h"

namespace mediatap {

class Flow;
class RtpStream;
class Stream;

/// The plain RTP streams of one path, oldest first. What one of them skips, another may have sent.
class RtpSession {
 public:
  using Streams = boost::container::small_vector<RtpStream*, 4>;

  void add(RtpStream& stream) { streams_.push_back(&stream); }
  /// Before those streams go.
  void remove_if(const std::function<bool(const Stream&)>& goes);

  /// The other streams in the same direction, newest first.
  Streams siblings_of(const RtpStream& stream) const;
  /// How many of the numbers that a stream has skipped its siblings account for.
  int filled_by_siblings(const RtpStream& stream, const Hole& hole) const;
  /// A stream's first packets are held until it is confirmed, so a sibling that shares its numbers
  /// may have taken this one for lost.
  void excuse_in_siblings(const RtpStream& stream, std::uint16_t number);
  /// The stream of which this one sends a few packets again, with their own numbers and timestamps.
  Maybe<Ssrc> original_of(const RtpStream& stream, const mt_rtp_packet& rtp) const;

  /// Hands each part of a report that came on `flow` to whom it concerns. `is_sender_known`: the
  /// stream of its first sender report passes the monitor, on this path or another.
  void on_report(const Flow& flow, Direction direction, const RtcpPacket& packet, Timestamp time,
                 bool is_sender_known);
  /// RTCP that starts with feedback (RFC 4585), on the media that goes in direction `about`.
  void on_feedback(const Flow& flow, Direction about, RtcpOpening opening, Timestamp time);

 private:
  boost::container::small_vector<RtpStream*, 2> streams_;
};

}  // namespace mediatap
