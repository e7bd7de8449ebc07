#include "cli/left_out/left_out.hpp"
#include "web/metrics_server.hpp"

namespace mediatap {

std::unique_ptr<EventSink> serve_prometheus_metrics(const std::string& /*host_and_port*/,
                                                    const std::vector<Text>& /*services*/) {
  throw LeftOut("--metrics", "MEDIATAP_METRICS");
}

}  // namespace mediatap
