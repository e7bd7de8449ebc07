#pragma once

#include "analysis/measure/stream/stream.hpp"

namespace mediatap {

/// Finds plain RTP streams by their two hosts and their SSRC, for reports that come on other ports
/// than the usual ones, because a NAT or the signalling has chosen them.
class SsrcIndex {
 public:
  void add(const Stream& stream);
  void remove(const Stream& stream);

  /// `reports` is the connection that a report came on, and `sender_end` the stream's sender in it.
  bool has(const mt_flow_key& reports, int sender_end, std::uint32_t ssrc) const {
    return streams_.contains(key_of(reports, sender_end, ssrc));
  }
  /// The connection of that stream. SSRCs repeat between calls: of several, it is the only one that
  /// has one of the two ports, or else null.
  const Flow* find(const mt_flow_key& reports, int sender_end, std::uint32_t ssrc) const;

 private:
  struct Key {
    mt_address from;
    mt_address to;
    std::uint64_t ssrc;
  };

  /// A hash of 64 bits is unique enough, and a fifth of the size.
  static std::uint64_t key_of(const mt_flow_key& flow, int sender_end, std::uint32_t ssrc) {
    return KeyHash()(Key{flow.address[sender_end], flow.address[1 - sender_end],
                         ssrc | std::uint64_t{flow.uplink} << 32});
  }
  static std::uint64_t key_of(const Stream& stream) {
    return key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc);
  }

  /// Streams with one key take the numbers that follow it, without a gap.
  KeyMap<std::uint64_t, const Stream*> streams_;
};

}  // namespace mediatap
