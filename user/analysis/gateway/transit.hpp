#pragma once

#include <algorithm>
#include <vector>

#include "events/field_types.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// What no NAT changes of an RTP packet. The SSRC comes first, so that a stream's sort together.
inline std::uint64_t fingerprint_of(const mt_media_record& record) {
  const mt_rtp_packet& rtp = record.rtp;
  const auto rest = static_cast<std::uint16_t>(rtp.timestamp ^ rtp.timestamp >> 16 ^
                                               std::uint32_t{rtp.payload_type} << 8);
  return std::uint64_t{record.ssrc} << 32 | std::uint32_t{rtp.sequence} << 16 | rest;
}

/// What became of the packets that went one way through the gateway in one second.
struct TransitSecond {
  /// Packets have entered all this time, and none has left.
  struct Blockage {
    Timestamp from;
    Timestamp to;
  };

  TransitSecond& operator+=(const TransitSecond& other);

  int passed = 0;
  int lost = 0;         ///< apart from those of a blockage
  int unannounced = 0;  ///< they left, and were not seen to enter
  Duration shortest_delay{};
  Duration longest_delay{};
  Maybe<Blockage> blockage;
};

/// Pairs the two sightings of one direction's packets. They may be added in any order.
class Transit {
 public:
  void enter(std::uint64_t fingerprint, Timestamp time) { add(entered_, {fingerprint, time}); }
  void leave(std::uint64_t fingerprint, Timestamp time) { add(left_, {fingerprint, time}); }
  /// Of the packets that have entered and are not yet accounted for.
  bool has_any(auto&& matches) const {
    return std::ranges::any_of(entered_, matches, &Sighting::fingerprint);
  }

  TransitSecond close_second(Timestamp now);

 private:
  struct Sighting {
    std::uint64_t fingerprint;
    Timestamp time;
    bool is_paired = false;

    std::uint32_t ssrc() const { return static_cast<std::uint32_t>(fingerprint >> 32); }
  };

  /// Three seconds of 50 Mbit/s. A faster connection shows unannounced packets, and is not judged.
  static constexpr std::size_t kMostSightings = 16'384;

  static void add(std::vector<Sighting>& list, const Sighting& sighting) {
    if (list.size() < kMostSightings) {
      list.push_back(sighting);
    }
  }
  void pair(TransitSecond& second);
  int take_overtaken();
  void follow_blockage(Timestamp now, TransitSecond& second);

  std::vector<Sighting> entered_;
  std::vector<Sighting> left_;
  Maybe<Timestamp> blocked_since_;
};

}  // namespace mediatap
