#pragma once

#include <boost/container/small_vector.hpp>

#include "analysis/call/directory.hpp"
#include "analysis/rtp/rtcp.hpp"

namespace mediatap {

class RtpStream;

/// Finds the call that a report is about, and hands each part of it to whom it concerns.
///
/// SSRCs repeat between calls, so ports come first: the media's own, or the next ones up. Only
/// where a NAT or the signalling has chosen others do the two hosts and an SSRC decide.
class RtcpRouter {
 public:
  explicit RtcpRouter(const Directory& directory) : directory_(directory) {}

  void add(RtpStream& stream);
  void remove(const RtpStream& stream);
  void on_rtcp(const mt_record_header& header, ByteView bytes);

 private:
  struct Key {
    mt_address from;
    mt_address to;
    std::uint64_t ssrc;
  };

  /// Its hash is name enough.
  static std::uint64_t key_of(const mt_flow_key& flow, int sender_end, std::uint32_t ssrc) {
    return KeyHash()(Key{flow.address[sender_end], flow.address[1 - sender_end], ssrc});
  }

  CallFlow* find_by_ports(const mt_record_header& header) const;
  CallFlow* find_by_ssrc(const mt_record_header& header, const RtcpPacket& packet) const;
  CallFlow* find_sender(const mt_flow_key& reports, int sender_end, std::uint32_t ssrc) const;
  static void deliver_feedback(const mt_record_header& header, RtcpOpening opening, CallFlow& flow);
  void deliver(const mt_record_header& header, const RtcpPacket& packet, CallFlow& flow) const;

  const Directory& directory_;
  KeyMap<std::uint64_t, boost::container::small_vector<RtpStream*, 1>> streams_;
};

}  // namespace mediatap
