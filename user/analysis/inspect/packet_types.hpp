#pragma once

#include <vector>

#include "analysis/inspect/fields.hpp"

namespace mediatap {

/// Datagrams of one flow and direction that seem to share a layout.
struct PacketType {
  enum class Holds : std::uint8_t { kRtp, kRtcp, kUnknown };

  Holds holds = Holds::kUnknown;
  std::size_t header_at = 0;  ///< of the RTP or RTCP
  std::uint32_t tag = 0;      ///< the SSRC, or else the first byte
  Datagrams datagrams;
  std::vector<Field> fields;
  /// Offsets before the header whose constant value tells this layout from another of the flow.
  std::vector<std::size_t> type_bytes;
};

/// Looks for RTP's pattern at every offset: its version, a counter, a clock and an identifier.
/// RTCP is then known by that identifier, or by a sender report's exact length.
std::vector<PacketType> find_packet_types(const std::vector<Datagram>& flow);

}  // namespace mediatap
