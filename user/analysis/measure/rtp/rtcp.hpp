/// RTCP sender and receiver reports, goodbyes (RFC 3550, sections 6.4 and 6.6) and VoIP metrics.
#pragma once

#include <boost/container/static_vector.hpp>
#include <cstdint>

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

struct SenderReport {
  std::uint32_t ssrc;
  std::uint32_t token;  ///< the middle of its NTP time, by which receivers name it
  std::uint32_t packets;
};

struct ReportBlock {
  std::uint32_t ssrc;  ///< of the stream that it is about
  double fraction_lost;
  std::int32_t packets_lost;  ///< since the start; duplicates can make it negative
  std::uint32_t highest_sequence;
  std::uint32_t jitter_ticks;
  std::uint32_t sender_report;  ///< the token of the last one, or zero
  Duration held;                ///< since that arrived
};

/// RFC 3611, section 4.7. The shares run from the stream's start.
struct VoipMetrics {
  std::uint32_t ssrc;  ///< of the stream that it is about
  double lost;
  double discarded;
  Maybe<double> mos;
};

/// What an RTCP datagram starts with, which SRTCP leaves in the clear.
enum class RtcpOpening : std::uint8_t {
  kReport,
  kTransportWideFeedback,
  kCongestionFeedback,  ///< RFC 8888, which needs no transport-wide numbers
  kOtherFeedback,       ///< RFC 4585
};

RtcpOpening opening_of(ByteView bytes);

/// A compound packet. SRTCP hides all but its first header, and its blocks then name no stream.
struct RtcpPacket {
  /// More than a control record holds.
  static constexpr std::size_t kMostParts = 12;

  explicit RtcpPacket(ByteView bytes);

  /// It is a regular report without a block. Early feedback and goodbyes come behind one too.
  bool names_no_source() const {
    return is_clear && blocks.empty() && (is_receiver_report || !senders.empty()) &&
           !has_feedback && !metrics && !says_goodbye;
  }

  std::uint32_t reporter = 0;
  bool is_receiver_report = false;  ///< it starts as one, so its sender has lately sent no media
  /// The first part is whole and in the clear. Only then does a count, or a missing block, mean
  /// anything.
  bool is_clear = false;
  bool says_goodbye = false;
  bool has_feedback = false;  ///< RFC 4585
  boost::container::static_vector<SenderReport, kMostParts> senders;
  boost::container::static_vector<ReportBlock, kMostParts> blocks;
  Maybe<VoipMetrics> metrics;
};

}  // namespace mediatap
