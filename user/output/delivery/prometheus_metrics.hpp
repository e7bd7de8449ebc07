#pragma once

#include <memory>
#include <string>
#include <vector>

#include "events/event.hpp"

namespace mediatap {

/// Totals of the events. Every label has a few fixed values: none holds an address, a port or an
/// SSRC.
class MetricsPage : public EventSink {
 public:
  /// In Prometheus's text format. Any thread may call it.
  virtual std::string scrape() = 0;
};

std::unique_ptr<MetricsPage> make_prometheus_metrics(const std::vector<Text>& services);

}  // namespace mediatap
