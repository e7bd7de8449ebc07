#pragma once

#include <span>
#include <vector>

#include "capture/frame.hpp"

namespace mediatap {

/// Finds in unencrypted 802.11 what its receiver would pass on: each packet of an aggregate, and a
/// frame only once, though its sender tried again.
class WifiReader {
 public:
  static bool reads(std::uint32_t link_type) {
    return link_type == kBare || link_type == kRadiotap;
  }

  /// Where there is no packet, one frame without a protocol. They last until the next call.
  std::span<const Frame> frames_of(const CapturedPacket& packet);

 private:
  static constexpr std::uint32_t kBare = 105;
  static constexpr std::uint32_t kRadiotap = 127;

  struct Seen {
    std::uint64_t name = 0;
    Timestamp time;
  };

  void read(const CapturedPacket& packet, std::size_t at, bool padded);
  void add(const CapturedPacket& packet, std::size_t at, std::size_t size);
  bool was_seen(ByteView header, std::uint8_t priority, Timestamp time);

  std::vector<Frame> frames_;
  std::vector<Seen> seen_;  // by a hash of the name; empty until it is needed
};

}  // namespace mediatap
