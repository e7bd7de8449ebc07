#pragma once

#include <string>
#include <string_view>

#include "events/time.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

/// In pcapng, on the first packet after a time that was not recorded. That is no outage.
inline constexpr std::string_view kGapComment = "mediatap: the media before this was not kept";

/// A packet as a capture file stores it. The bytes are borrowed.
struct CapturedPacket {
  Timestamp time;
  Bytes bytes;
  std::uint32_t wire_length = 0;
  std::uint32_t link_type = 0;             ///< from tcpdump.org's list
  const std::string* interface = nullptr;  ///< its name, if the file gives one
  bool follows_gap = false;                ///< it has the comment kGapComment
};

/// A packet as the datapath takes it, from the first header that it can parse.
struct Frame {
  Timestamp time;
  Bytes bytes;
  std::uint32_t wire_length = 0;
  std::uint16_t protocol = 0;  ///< an EtherType; zero where the link layer holds nothing readable
  std::uint8_t uplink = 0;     ///< as in `mt_flow_key`
  std::uint32_t hook = 0;      ///< where it was seen, as in `mt_traffic`; zero for a capture file
};

}  // namespace mediatap
