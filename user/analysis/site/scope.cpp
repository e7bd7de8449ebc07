#include "analysis/site/scope.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace mediatap {
namespace {

/// One kind of place. Lengths are for IPv4 and for IPv6.
struct Place {
  Text scope;
  Address Witness::*address;
  std::array<unsigned, 2> widest;  ///< a wider prefix is no one network
  std::array<unsigned, 2> usual;

  Prefix network_of(const Witness& witness) const {
    return {witness.*address, usual[(witness.*address).is_ipv4() ? 0 : 1]};
  }
};

constexpr Place kFarNetwork{"server", &Witness::far_end, {12, 28}, {24, 48}};
constexpr Place kSubnet{"subnet", &Witness::client, {16, 48}, {24, 64}};

/// The narrowest that holds them all, if that is one network.
Maybe<Prefix> common_prefix(const Place& place, const Witnesses& witnesses) {
  const Address& first = witnesses.front()->*place.address;
  auto length = static_cast<unsigned>(8 * first.bytes().size());
  for (const Witness* witness : witnesses) {
    const Address& address = witness->*place.address;
    if (address.is_ipv4() != first.is_ipv4()) {
      return std::nullopt;
    }
    const auto [own, other] = std::ranges::mismatch(first.bytes(), address.bytes());
    if (own != first.bytes().end()) {
      length =
          std::min(length, static_cast<unsigned>(8 * (own - first.bytes().begin()) +
                                                 std::countl_zero<std::uint8_t>(*own ^ *other)));
    }
  }
  return length >= place.widest[first.is_ipv4() ? 0 : 1] ? Maybe<Prefix>({first, length})
                                                         : std::nullopt;
}

/// It holds all that are hit and none that is spared, and is of the usual size if it can be.
Maybe<Prefix> separating_prefix(const Place& place, const Witnesses& hit, const Witnesses& spared) {
  const auto separates = [&](const Prefix& prefix) {
    return std::ranges::none_of(
        spared, [&](const Witness* witness) { return prefix.contains(witness->*place.address); });
  };
  const auto common = common_prefix(place, hit);
  if (!common || !separates(*common)) {
    return std::nullopt;
  }
  const Prefix usual = place.network_of(*hit.front());
  return usual.length() < common->length() && separates(usual) ? usual : common;
}

Text common_service(const Witnesses& hit) {
  const Text service = hit.front()->service;
  return std::ranges::all_of(hit, [=](const Witness* one) { return one->service == service; })
             ? service
             : Text();
}

/// The others only say how the packets are read, and have no servers in common.
bool is_a_provider(Text service) {
  return !service.empty() && service != "rtp" && service != "webrtc" && service != "sip" &&
         service != "rtsp";
}

bool is_congested(const Witness* witness) {
  return witness->plight->congestion.present() != nullptr;
}

/// For all that are hit at once.
Maybe<Scope> scope_of(Side side, const Witnesses& hit, const Witnesses& spared) {
  const Text service = common_service(hit);
  const Place& near_the_fault = side == Side::kWan ? kFarNetwork : kSubnet;
  if (side == Side::kWan && 2 * std::ranges::count_if(hit, is_congested) >= std::ssize(hit)) {
    return Scope{.name = "link", .service = service};
  }
  const auto network = separating_prefix(near_the_fault, hit, spared);
  if (spared.empty()) {
    if (side == Side::kLan && network && *network == kSubnet.network_of(*hit.front())) {
      return Scope{kSubnet.scope, network, service, true};
    }
    return Scope{"link", std::nullopt, service,
                 side == Side::kWan && (network || is_a_provider(service))};
  }
  const bool is_one_provider =
      side == Side::kWan && is_a_provider(service) &&
      std::ranges::none_of(spared, [=](const Witness* one) { return one->service == service; });
  if (network || is_one_provider) {
    return Scope{near_the_fault.scope, network, service};
  }
  // A subnet may have an uplink of its own.
  if (const auto subnet = separating_prefix(kSubnet, hit, spared)) {
    return Scope{kSubnet.scope, subnet, service};
  }
  // Random loss misses a call now and then.
  return 4 * spared.size() <= hit.size() ? Maybe<Scope>({.name = "link", .service = service})
                                         : std::nullopt;
}

/// The groups in which all calls are hit. `key_of` gives a call's group.
std::vector<Witnesses> groups_without_spared(const Witnesses& hit, const Witnesses& spared,
                                             auto&& key_of) {
  std::map<decltype(key_of(*hit.front())), Witnesses> by_key;
  for (const Witness* witness : hit) {
    by_key[key_of(*witness)].push_back(witness);
  }
  for (const Witness* witness : spared) {
    by_key.erase(key_of(*witness));
  }
  std::vector<Witnesses> groups;
  for (auto& [key, group] : by_key) {
    if (has_three_clients(group)) {
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

/// On a large site, some calls always have troubles of their own beside those of an incident.
std::vector<Outbreak> clusters_of(Side side, const Witnesses& hit, const Witnesses& spared) {
  std::vector<Outbreak> found;
  if (side == Side::kWan) {
    for (Witnesses& group :
         groups_without_spared(hit, spared, [](const Witness& one) { return one.service; })) {
      if (const Text service = group.front()->service; is_a_provider(service)) {
        const Scope scope{kFarNetwork.scope, separating_prefix(kFarNetwork, group, spared),
                          service};
        found.push_back({std::move(group), scope});
      }
    }
  }
  if (found.empty()) {
    const Place& place = side == Side::kWan ? kFarNetwork : kSubnet;
    for (Witnesses& group : groups_without_spared(
             hit, spared, [&](const Witness& one) { return place.network_of(one); })) {
      const Scope scope{place.scope, place.network_of(*group.front()), common_service(group)};
      found.push_back({std::move(group), scope});
    }
  }
  return found;
}

}  // namespace

bool has_three_clients(const Witnesses& witnesses) {
  const Address* second = nullptr;
  return std::ranges::any_of(witnesses, [&](const Witness* witness) {
    if (witness->client == witnesses.front()->client) {
      return false;
    }
    second = second != nullptr ? second : &witness->client;
    return witness->client != *second;
  });
}

std::vector<Outbreak> find_outbreaks(Side side, const Witnesses& hit, const Witnesses& spared) {
  if (!has_three_clients(hit)) {
    return {};
  }
  if (const auto scope = scope_of(side, hit, spared)) {
    return {{hit, *scope}};
  }
  std::vector<Outbreak> clusters = clusters_of(side, hit, spared);
  std::size_t scattered = hit.size();
  for (const Outbreak& cluster : clusters) {
    scattered -= cluster.hit.size();
  }
  // Where a fifth of all other calls are hit too, a cluster is chance, and the whole is not.
  if (4 * scattered >= spared.size() && scattered >= 3) {
    return {{hit, {.service = common_service(hit)}}};
  }
  return clusters;
}

}  // namespace mediatap
