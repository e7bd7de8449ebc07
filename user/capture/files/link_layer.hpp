#pragma once

#include <string>

#include "capture/files/wifi_reader.hpp"
#include "capture/frame.hpp"
#include "mediatap/ethertypes.h"

namespace mediatap {

inline constexpr std::uint32_t kLinkEthernet = 1;
inline constexpr std::uint32_t kLinkRawIp = 101;

bool is_supported_link(std::uint32_t link_type);
/// Says that the link type is not supported, and which are.
std::string unsupported_link_message(std::uint32_t link_type);

/// Removes the framing that exists only in captures. Not for 802.11.
Frame without_link_header(const CapturedPacket& packet);

/// Turns captured packets into what the datapath takes. Ethernet is left to the datapath.
class LinkLayer {
 public:
  /// Calls `take(frame)` at least once.
  void for_each_frame(const CapturedPacket& packet, auto&& take) {
    if (packet.link_type == kLinkEthernet) [[likely]] {
      take(Frame{packet.time,
                 {packet.bytes.data(), packet.bytes.size()},
                 packet.wire_length,
                 ETHERTYPE_ETHERNET});
    } else if (WifiReader::reads(packet.link_type)) {
      for (const Frame& frame : wifi_.frames_of(packet)) {
        take(frame);
      }
    } else {
      take(without_link_header(packet));
    }
  }

 private:
  WifiReader wifi_;
};

}  // namespace mediatap
