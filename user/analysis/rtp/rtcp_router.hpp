#pragma once

#include "mediatap/byte_view.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

class RtpStream;

/// Finds the stream that a report is about. RTCP may have its own ports, but not other hosts.
class RtcpRouter {
 public:
  void add(RtpStream& stream);
  void remove(const RtpStream& stream);
  void on_rtcp(const mt_record_header& header, ByteView packet);

 private:
  struct Key {
    mt_address from;
    mt_address to;
    std::uint64_t ssrc;
  };

  static Key key_of(const mt_flow_key& flow, int sender_end, std::uint32_t ssrc) {
    return {flow.address[sender_end], flow.address[1 - sender_end], ssrc};
  }

  KeyMap<Key, RtpStream*> streams_;
};

}  // namespace mediatap
