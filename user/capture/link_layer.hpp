#pragma once

#include <string>

#include "capture/frame.hpp"

namespace mediatap {

inline constexpr std::uint32_t kLinkEthernet = 1;
inline constexpr std::uint32_t kLinkRawIp = 101;

bool is_supported_link(std::uint32_t link_type);
/// Says that the link type is not supported, and which are.
std::string unsupported_link_message(std::uint32_t link_type);

/// Removes the framing that exists only in captures. Ethernet is left to the datapath.
Frame to_frame(const CapturedPacket& packet);

}  // namespace mediatap
