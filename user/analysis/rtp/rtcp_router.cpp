#include "analysis/rtp/rtcp_router.hpp"

#include "analysis/rtp/rtp_stream.hpp"

namespace mediatap {

/// Where two hosts use one SSRC on several ports, the newest stream gets the reports.
void RtcpRouter::add(RtpStream& stream) {
  streams_[key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc)] = &stream;
}

void RtcpRouter::remove(const RtpStream& stream) {
  const auto found =
      streams_.find(key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc));
  if (found != streams_.end() && found->second == &stream) {
    streams_.erase(found);
  }
}

void RtcpRouter::on_rtcp(const mt_record_header& header, ByteView packet) {
  const Timestamp time = from_unix_ns(header.time_ns);
  const auto find = [&](int sender_end, std::uint32_t ssrc) {
    const auto found = streams_.find(key_of(header.flow, sender_end, ssrc));
    return found == streams_.end() ? nullptr : found->second;
  };
  read_rtcp(
      packet,
      [&](const SenderReport& report) {
        if (RtpStream* stream = find(header.sender_end, report.ssrc)) {
          stream->on_sender_report(report, time);
        }
      },
      [&](const ReportBlock& block) {
        if (RtpStream* stream = find(1 - header.sender_end, block.ssrc)) {
          stream->on_report_block(block, time);
        }
      });
}

}  // namespace mediatap
