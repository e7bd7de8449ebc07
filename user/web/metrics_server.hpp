#pragma once

#include <memory>
#include <string>
#include <vector>

#include "events/event.hpp"

namespace mediatap {

/// Serves totals of the events at /metrics, from threads of its own.
std::unique_ptr<EventSink> serve_prometheus_metrics(const std::string& host_and_port,
                                                    const std::vector<Text>& services);

}  // namespace mediatap
