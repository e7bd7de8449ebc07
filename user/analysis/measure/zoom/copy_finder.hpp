#pragma once

#include <array>
#include <functional>

#include "events/field_types.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

class Flow;
class ZoomStream;

/// Finds the same packet in two streams: on its way to the server and on its way to another local
/// client, or on its way to two of them. The server changes nothing from the RTP header on.
class CopyFinder {
 public:
  struct Sighting {
    ZoomStream* stream;
    Timestamp time;
  };

  /// The first sighting of this packet, if that was in another stream.
  Maybe<Sighting> add(const mt_media_record& record, ZoomStream& stream) {
    return (record.rtp.sequence & unsampled_bits_) == 0 ? add_sampled(record, stream)
                                                        : std::nullopt;
  }
  /// At each tick. Sightings last 2 to 4 s, which is far less than their streams do.
  void expire(Timestamp now);
  void clear();

  /// Told of two connections that carry copies of one stream.
  std::function<void(const Flow&, const Flow&)> on_copy;

 private:
  /// One packet in this many is remembered. Both copies choose by the same number.
  static constexpr std::uint32_t kSampling = 8;

  /// SSRCs recur and audio clocks all start near zero, so the payload's start is compared too.
  struct Fingerprint {
    std::array<std::uint8_t, MT_RTP_PREFIX_SIZE> prefix;
    std::uint32_t rest;
    std::uint32_t timestamp;
  };

  Maybe<Sighting> add_sampled(const mt_media_record& record, ZoomStream& stream);

  std::uint32_t unsampled_bits_ = kSampling - 1;
  // By the fingerprint's hash, which is unique enough.
  KeyMap<std::uint64_t, Sighting> recent_;
  KeyMap<std::uint64_t, Sighting> older_;
  Timestamp rotated_;
};

}  // namespace mediatap
