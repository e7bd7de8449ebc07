#pragma once

#include <functional>
#include <vector>

#include "events/address.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// An Ethernet frame for a capture file.
struct OwnedFrame {
  std::vector<std::uint8_t> bytes;
  std::uint32_t wire_length = 0;
};

using HideAddress = std::function<Address(const Address&)>;

/// The packet as it was. Other links get an Ethernet header, and a merged datagram its own lengths.
OwnedFrame whole_frame(const mt_packet_record& record);

/// The packet built anew from only what mediatap reads, with its addresses hidden.
///
/// What is not copied cannot leak: MAC addresses, tunnels, IP and TCP options, and all payload past
/// the headers. Zoom's servers keep their addresses, by which they are found. Checksums are right
/// for a packet whose cut-off part is zero.
OwnedFrame scrubbed_frame(const mt_packet_record& record, const HideAddress& hide);

}  // namespace mediatap
