#pragma once

#include <span>
#include <string>

#include "capture/frame.hpp"
#include "capture/wifi_reader.hpp"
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
  /// At least one. They last as long as the packet, and until the next call.
  std::span<const Frame> frames_of(const CapturedPacket& packet) {
    if (packet.link_type == kLinkEthernet) {
      frame_ = {packet.time,
                {packet.bytes.data(), packet.bytes.size()},
                packet.wire_length,
                ETHERTYPE_ETHERNET};
    } else if (WifiReader::reads(packet.link_type)) {
      return wifi_.frames_of(packet);
    } else {
      frame_ = without_link_header(packet);
    }
    return {&frame_, 1};
  }

 private:
  Frame frame_;
  WifiReader wifi_;
};

}  // namespace mediatap
