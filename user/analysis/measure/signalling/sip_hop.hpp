#pragma once

#include "events/uplinks.hpp"
#include "mediatap/records.h"

namespace mediatap {

enum class Party : std::uint8_t { kCaller, kCallee };

constexpr Text name_of(Party party) { return party == Party::kCaller ? "caller" : "callee"; }
constexpr Party opposite(Party party) {
  return party == Party::kCaller ? Party::kCallee : Party::kCaller;
}

/// When and where one message passed the monitor.
struct SipHop {
  explicit SipHop(const mt_record_header& header)
      : time(from_unix_ns(header.time_ns)),
        sender(header.flow.address[header.sender_end]),
        receiver(header.flow.address[1 - header.sender_end]),
        uplink(header.flow.uplink) {}

  Timestamp time;
  Address sender;
  Address receiver;
  UplinkNumber uplink;
};

}  // namespace mediatap
