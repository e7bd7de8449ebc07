#pragma once

#include <string>

#include "capture/frame.hpp"
#include "mediatap/ethertypes.h"

namespace mediatap {

inline constexpr std::uint32_t kLinkEthernet = 1;
inline constexpr std::uint32_t kLinkRawIp = 101;

bool is_supported_link(std::uint32_t link_type);
/// Says that the link type is not supported, and which are.
std::string unsupported_link_message(std::uint32_t link_type);

/// Removes the framing that exists only in captures.
Frame without_link_header(const CapturedPacket& packet);

/// Ethernet is left to the datapath.
inline Frame to_frame(const CapturedPacket& packet) {
  if (packet.link_type != kLinkEthernet) {
    return without_link_header(packet);
  }
  return {packet.time,
          {packet.bytes.data(), packet.bytes.size()},
          packet.wire_length,
          ETHERTYPE_ETHERNET};
}

}  // namespace mediatap
