#pragma once

#include "events/uplinks.hpp"

namespace mediatap {

/// Asks the kernel for each uplink's carrier and queue. TC's egress hook runs before that queue, so
/// no packet shows what happens in it.
std::vector<UplinkReport> read_uplink_reports(const std::vector<std::string>& uplinks,
                                              Timestamp now);

}  // namespace mediatap
