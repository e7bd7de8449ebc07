#pragma once

#include <deque>
#include <string>

#include "capture/names/mac_address.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// One record of who had an address. A later record of the same address replaces it.
struct Lease {
  /// A time before this, in 2001, comes from a clock that was never set.
  static constexpr Timestamp kEarliestRealTime{1'000'000'000s};

  Address address;
  std::string name;
  Timestamp start = Timestamp::min();
  Timestamp end = Timestamp::max();
  Maybe<MacAddress> mac;
  /// The server has taken the address back.
  bool is_over = false;
  /// From a line of a hosts file. It replaces nothing: there, the first line counts.
  bool is_fixed = false;
  /// Given for good, and `start` is only when the client last asked. It holds before that too,
  /// unless an earlier record says otherwise.
  bool is_permanent = false;
};

/// In the order in which they were written.
using Leases = std::deque<Lease>;

/// A count of seconds, and nothing after it. One too large to be a time reads as the largest time.
Maybe<Duration> parse_seconds(Text text);

}  // namespace mediatap
