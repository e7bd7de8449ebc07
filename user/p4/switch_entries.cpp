#include "p4/switch_entries.hpp"

#include <fmt/core.h>
#include <openssl/hmac.h>

#include <algorithm>
#include <stdexcept>

#include "mediatap/byte_view.hpp"
#include "mediatap/switch.h"

namespace mediatap {
namespace {

/// The program has each table twice.
constexpr std::array kEnds{"source", "destination"};

void require_room(const NetworkList& networks) {
  const auto& prefixes = networks.prefixes();
  const auto ipv4 =
      std::ranges::count_if(prefixes, [](const Prefix& one) { return one.address().is_ipv4(); });
  const auto ipv6 = std::ssize(prefixes) - ipv4;
  if (ipv4 > SWITCH_IPV4_NETWORKS || ipv6 > SWITCH_IPV6_NETWORKS) {
    throw std::runtime_error(
        fmt::format("the address list has {} IPv4 and {} IPv6 networks, but the switch's tables "
                    "hold {} and {}; join neighbouring networks into shorter prefixes",
                    ipv4, ipv6, SWITCH_IPV4_NETWORKS, SWITCH_IPV6_NETWORKS));
  }
}

void write_networks(const NetworkList& networks, SwitchScript& script) {
  for (const char* end : kEnds) {
    const std::string ipv4 = fmt::format("TapIngress.filter.{}.zoom_ipv4", end);
    const std::string ipv6 = fmt::format("TapIngress.filter.{}.zoom_ipv6", end);
    script.clear(ipv4);
    script.clear(ipv6);
    for (const Prefix& network : networks.prefixes()) {
      script.add_network(network.address().is_ipv4() ? ipv4 : ipv6, network);
    }
  }
}

/// The byte that chose the mask stays as it is, so that the round can be undone.
std::uint32_t round_mask(const SwitchKey& key, unsigned round, unsigned byte) {
  const std::string label = fmt::format("mediatap switch {} {}", round, byte);
  std::array<std::uint8_t, EVP_MAX_MD_SIZE> random{};
  if (HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
           reinterpret_cast<const std::uint8_t*>(label.data()), label.size(), random.data(),
           nullptr) == nullptr) {
    throw std::runtime_error("OpenSSL cannot compute HMAC-SHA-256");
  }
  return ByteView(random).u32(0) & ~(0xffU << 8 * (round % 4));
}

void write_cipher(const std::optional<SwitchKey>& key, SwitchScript& script) {
  for (const char* end : kEnds) {
    for (unsigned round = 0; round < SWITCH_CIPHER_ROUNDS; ++round) {
      const std::string table = fmt::format("TapEgress.hide.{}.cipher.round{}.masks", end, round);
      script.clear(table);
      for (unsigned byte = 0; key && byte < 256; ++byte) {
        script.add_mask(table, byte, round_mask(*key, round, byte));
      }
    }
  }
  script.set_default("TapEgress.hide.anonymize", key ? "on" : "off", std::nullopt);
}

}  // namespace

void write_entries(const SwitchSettings& settings, SwitchScript& script) {
  require_room(settings.zoom_networks);
  // Nothing leaves meanwhile, because half-loaded tables would give wrong addresses.
  script.set_default(kOutputTable, "hold", std::nullopt);
  write_networks(settings.zoom_networks, script);
  script.set_default("TapIngress.filter.p2p", "expect_peers_for",
                     settings.p2p_timeout / 1ns >> SWITCH_TICK_BITS);
  write_cipher(settings.key, script);
  script.open_output(settings.monitor_port, settings.snap_length);
}

}  // namespace mediatap
