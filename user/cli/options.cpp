#include "cli/options.hpp"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <climits>
#include <cmath>
#include <set>

#include "capture/live/link_info.hpp"
#include "capture/text/text_file.hpp"
#include "events/event.hpp"
#include "pipeline/service_networks.hpp"

namespace mediatap {
namespace {

NetworkList networks_in(const std::vector<std::string>& texts) {
  std::vector<Prefix> prefixes;
  std::ranges::transform(texts, std::back_inserter(prefixes), Prefix::parse);
  return NetworkList(std::move(prefixes));
}

}  // namespace

std::pair<double, double> parse_link_rate(const std::string& text) {
  const auto rate_of = [&](const std::string& part) {
    char* end = nullptr;
    const double megabits = std::strtod(part.c_str(), &end);
    if (*end != '\0' || std::isnan(megabits) || megabits < 0.01 || megabits > 1e6) {
      throw std::invalid_argument(
          "\"" + text +
          "\" is no rate; write DOWN/UP in Mbit/s, such as 50/10, or one number for both");
    }
    return megabits * 1e6;
  };
  const std::size_t slash = text.find('/');
  return {rate_of(text.substr(0, slash)), rate_of(text.substr(slash + 1))};
}

DatapathOptions MeasureOptions::datapath() const {
  DatapathOptions options;
  options.zoom_networks =
      zoom_networks.empty() ? NetworkList::built_in_zoom() : NetworkList::read(zoom_networks);
  if (options.zoom_networks.prefixes().size() > kMaxNetworks) {
    throw std::runtime_error(zoom_networks + " has more than " + std::to_string(kMaxNetworks) +
                             " networks");
  }
  options.local_networks = networks_in(local_networks);
  options.remote_networks = networks_in(remote_networks);
  options.rtp_min_packets = static_cast<std::uint32_t>(analysis.rtp_min_packets);
  options.rtp_check_padding = rtp_check_padding;
  options.streaming = !no_streaming;
  options.segment_bytes = static_cast<std::uint32_t>(analysis.silhouette.segment_bytes);
  options.request_bytes = static_cast<std::uint32_t>(analysis.silhouette.request_bytes);
  options.max_flows = max_flows;
  options.max_streams = max_streams;
  options.max_candidates = max_candidates;
  options.ring_bytes =
      std::bit_ceil(std::max(ring_kib * 1024, static_cast<std::uint32_t>(getpagesize())));
  options.p2p_timeout = from_seconds(p2p_timeout_s);
  return options;
}

std::string OutputOptions::sensor_name() const {
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), host.size() - 1);
  return sensor.empty() ? host.data() : sensor;
}

CallQuery Options::query() const {
  try {
    return CallQuery::of(filters, std::chrono::system_clock::now());
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

bool OutputOptions::is_terminal() const { return destination == "-" && isatty(STDOUT_FILENO) != 0; }

std::optional<CryptoPan::Key> PrivacyOptions::key() const {
  if (key_file.empty() && !anonymize) {
    return std::nullopt;
  }
  if (key_file.empty()) {
    static const CryptoPan::Key of_this_run = CryptoPan::random_key();
    return of_this_run;
  }
  const auto key = CryptoPan::parse_key(read_small_file(key_file, "the key"));
  if (!key) {
    throw std::runtime_error(
        key_file +
        " is no key: it must hold 32 bytes or 64 hexadecimal digits, as from openssl rand -hex 32");
  }
  return key;
}

WatchOptions LinkOptions::checked() const {
  if (watch.interfaces.empty()) {
    throw UsageError("name an interface, with -i or in the configuration file");
  }
  if (probe && (watch.uplinks.empty() || watch.mirror)) {
    throw UsageError(watch.mirror ? "--probe cannot send through a mirror port"
                                  : "--probe needs --wan, to know which link to send through");
  }
  WatchOptions unique = watch;
  unique.interfaces.insert(unique.interfaces.end(), watch.uplinks.begin(), watch.uplinks.end());
  std::set<unsigned> indices;
  std::erase_if(unique.interfaces, [&](const std::string& name) {
    return !indices.insert(LinkInfo::require(name).index).second;
  });
  if (unique.interfaces.size() <= watch.uplinks.size()) {
    throw UsageError("--wan needs an inside link too; name that with -i, or ask mediatap doctor");
  }
  if (unique.interfaces.size() > MT_MAX_LINKS) {
    throw UsageError("at most " + std::to_string(MT_MAX_LINKS) + " interfaces can be watched");
  }
  return unique;
}

AnalysisOptions Options::analysis() const {
  AnalysisOptions options = measure.analysis;
  options.service_at = read_service_networks(measure.service_networks);
  options.uplinks = link.watch.uplinks;
  if (!measure.remote_networks.empty()) {
    options.is_remote = [networks = networks_in(measure.remote_networks)](const Address& address) {
      return networks.contains(address);
    };
  }
  options.identities = privacy.identities && !privacy.anonymize && privacy.key_file.empty();
  if (!measure.link_rate.empty()) {
    std::tie(options.link_down_bps, options.link_up_bps) = parse_link_rate(measure.link_rate);
  }
  options.frame_events = std::ranges::count(output.events, name_of(EventType::kFrame)) > 0;
  options.packet_events = std::ranges::count(output.events, name_of(EventType::kPacket)) > 0;
  return options;
}

}  // namespace mediatap
