#pragma once

#include <memory>
#include <string>

#include "events/event.hpp"

namespace mediatap {

/// Serves totals of the events at /metrics, from threads of its own. Every label has a few fixed
/// values: none holds an address, a port or an SSRC.
std::unique_ptr<EventSink> serve_prometheus_metrics(const std::string& address_and_port,
                                                    const std::vector<Text>& services);

}  // namespace mediatap
