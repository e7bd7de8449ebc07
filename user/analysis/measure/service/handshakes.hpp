#pragma once

#include "analysis/measure/service/service_clues.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// What sockets have said before they had media. A direct call runs on the socket that first spoke
/// to the service's relay, and often shows nothing itself.
class Handshakes {
 public:
  /// A message of STUN or DTLS, or a greeting. Returns what it shows.
  ServiceClues add(const mt_record_header& header, ByteView message);
  void expire(Timestamp now, bool all);

  /// For a new connection: improves on a guess at its client.
  void name_client(const mt_flow_key& key, mt_flow_role& role) const;
  ServiceClues clues_of(const mt_flow_key& key, const mt_flow_role& role) const;

 private:
  struct Socket {
    mt_address address;
    std::uint64_t port_and_transport;
  };
  struct Notes {
    ServiceClues clues;
    Timestamp last_heard;
    Timestamp first_request = Timestamp::max();
    bool has_asked_a_server = false;
  };

  static Socket socket_of(const mt_flow_key& key, int end) {
    return {key.address[end], key.port[end] | std::uint64_t{key.transport} << 16};
  }
  Notes find(const mt_flow_key& key, int end) const;
  /// Null if there is no room.
  Notes* note(const mt_record_header& header, int end);

  KeyMap<Socket, Notes> sockets_;
};

}  // namespace mediatap
