#include "web/metrics_server.hpp"

#include <netdb.h>
#include <netinet/in.h>

#include <stdexcept>

#include "output/delivery/destination.hpp"
#include "output/delivery/prometheus_metrics.hpp"
#include "web/http_server.hpp"

namespace mediatap {
namespace {

/// Each takes a thread and a descriptor from the agent, and a few scrapers are all it has.
constexpr unsigned kMostConnections = 64;

template <class Raw>
Address address_of(const Raw& raw) {
  return Address::from_bytes({reinterpret_cast<const std::uint8_t*>(&raw), sizeof(raw)});
}

/// A name that has both kinds of address, such as localhost, means the IPv4 one.
Endpoint resolve(const std::string& host_and_port) {
  const auto [host, port] = split_host_and_port(host_and_port);
  if (const auto address = Address::parse(host)) {
    return {*address, port};
  }
  for (const int family : {AF_INET, AF_INET6}) {
    const addrinfo wanted{.ai_family = family};
    if (addrinfo* found = nullptr; getaddrinfo(host.c_str(), nullptr, &wanted, &found) == 0) {
      const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
      return {family == AF_INET
                  ? address_of(reinterpret_cast<sockaddr_in*>(found->ai_addr)->sin_addr)
                  : address_of(reinterpret_cast<sockaddr_in6*>(found->ai_addr)->sin6_addr),
              port};
    }
  }
  throw std::runtime_error("cannot serve metrics on " + host_and_port + ": " + host +
                           " is neither an address nor a known name");
}

class MetricsServer final : public EventSink {
 public:
  MetricsServer(const Endpoint& address, const std::vector<Text>& services)
      : metrics_(make_prometheus_metrics(services)),
        server_({.address = address, .option = "--metrics", .most_connections = kMostConnections},
                [this](const Request& request) { return answer(request); }) {}

  void write(Timestamp time, const Event& event) override {
    metrics_->write(time, event);
    // The one event that comes even on a silent link.
    if (std::holds_alternative<StatsEvent>(event)) {
      server_.drop_dawdlers();
    }
  }

 private:
  Response answer(const Request& request) {
    if (request.path == "/metrics" || request.path.starts_with("/metrics/")) {
      return {200, "text/plain", metrics_->scrape()};
    }
    return {404, "text/plain", "The metrics are at /metrics.\n"};
  }

  std::unique_ptr<MetricsPage> metrics_;
  HttpServer server_;
};

}  // namespace

std::unique_ptr<EventSink> serve_prometheus_metrics(const std::string& host_and_port,
                                                    const std::vector<Text>& services) {
  return std::make_unique<MetricsServer>(resolve(host_and_port), services);
}

}  // namespace mediatap
