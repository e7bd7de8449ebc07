#pragma once

#include <utility>

#include "mediatap/byte_view.hpp"
#include "mediatap/records.h"

namespace mediatap {

inline ByteView payload_of(const mt_packet_record& record) {
  return ByteView(record.bytes)
      .first(record.size)
      .from(record.layout.payload_at)
      .first(record.layout.payload_length);
}

/// Names what a piece of signalling is part of: one direction of a connection, or one datagram.
inline mt_flow_key whole_of(const mt_packet_record& piece) {
  mt_flow_key key = piece.header.flow;
  if (piece.header.sender_end != 0) {
    std::swap(key.address[0], key.address[1]);
    std::swap(key.port[0], key.port[1]);
  }
  if (key.transport != MT_TCP) {
    key.port[0] = key.port[1] = piece.piece.ip_id;
  }
  return key;
}

/// Takes what a datapath has found. Capture calls it and analysis implements it.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void on_media(const mt_media_record& record) = 0;
  virtual void on_flow(const mt_flow_record& record) = 0;
  virtual void on_tcp(const mt_tcp_record& record) = 0;
  virtual void on_control(const mt_control_record& record) = 0;
  virtual void on_signalling(const mt_packet_record& /*record*/) {}

  /// A flow's entry as a sweep found it, in no particular order. `removed` marks its last reading.
  /// A flow that has been silent for some seconds is shown only then.
  virtual void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) = 0;
  virtual void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) = 0;
};

}  // namespace mediatap
