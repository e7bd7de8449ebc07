#pragma once

#include <map>
#include <utility>
#include <vector>

#include "analysis/call/call_flow.hpp"
#include "analysis/call/key_index.hpp"
#include "analysis/call/ssrc_index.hpp"
#include "analysis/measure/stream/stream.hpp"

namespace mediatap {

/// Finds the connections and streams that calls own.
class Directory {
 public:
  void add(CallFlow& flow);
  void remove(const CallFlow& flow);
  void add(Stream& stream) {
    streams_.add(stream);
    if (!stream.flow().is_zoom()) {
      by_ssrc_.add(stream);
    }
  }
  void remove(const Stream& stream) {
    streams_.remove(stream.key());
    if (!stream.flow().is_zoom()) {
      by_ssrc_.remove(stream);
    }
    gone_.push_back(&stream);
  }
  /// Where those were that have been removed since the last time.
  std::vector<const Stream*> take_gone_streams() { return std::exchange(gone_, {}); }

  CallFlow* find(const mt_flow_key& key) const { return flows_.find(key); }
  Stream* find(const mt_stream_key& key) const { return streams_.find(key); }
  const SsrcIndex& by_ssrc() const { return by_ssrc_; }
  std::size_t streams() const { return streams_.size(); }

  /// The other calls of this connection's client. Of a trunk's many, those with the nearest ports.
  std::vector<Call*> neighbours(const CallFlow& flow) const;

 private:
  /// A connection as one of its ends sees it, so that those of one call sort together.
  struct Place {
    mt_address own;
    std::array<std::uint8_t, 2> rtp_port;  ///< zero for Zoom, whose calls are told by their server
    std::array<std::uint8_t, 16> far;
    std::array<std::uint8_t, 2> own_port;
    std::array<std::uint8_t, 2> far_port;
    std::uint16_t transport;
  };

  static Place place_of(const CallFlow& flow, int own_end);
  /// Where the client is a guess, either end may be that of the call.
  static bool may_be_client(const CallFlow& flow, int end) {
    return end == flow.role().client_end || flow.role().client_rule == MT_CLIENT_BY_GUESS;
  }

  KeyIndex<mt_flow_key, CallFlow> flows_;
  KeyIndex<mt_stream_key, Stream> streams_;
  SsrcIndex by_ssrc_;
  std::map<Place, CallFlow*, KeyLess> by_client_;
  std::vector<const Stream*> gone_;
};

}  // namespace mediatap
