#include "analysis/site/scope.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace mediatap {
namespace {

/// One kind of network. Lengths are for IPv4 and for IPv6.
struct NetworkKind {
  Text scope;
  Address CallStatus::*address;
  std::array<unsigned, 2> widest;  ///< a wider prefix is no one network
  std::array<unsigned, 2> usual;

  Prefix network_of(const CallStatus& call) const {
    return {call.*address, usual[(call.*address).is_ipv4() ? 0 : 1]};
  }
};

constexpr NetworkKind kFarNetwork{"server", &CallStatus::far_end, {12, 28}, {24, 48}};
constexpr NetworkKind kSubnet{"subnet", &CallStatus::client, {16, 48}, {24, 64}};

/// The narrowest that holds them all, if that is one network.
Maybe<Prefix> common_prefix(const NetworkKind& kind, const CallStatuses& calls) {
  const Address& first = calls.front()->*kind.address;
  auto length = static_cast<unsigned>(8 * first.bytes().size());
  for (const CallStatus* call : calls) {
    const Address& address = call->*kind.address;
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
  return length >= kind.widest[first.is_ipv4() ? 0 : 1] ? Maybe<Prefix>({first, length})
                                                        : std::nullopt;
}

/// It holds all that are hit and none that is spared, and is of the usual size if it can be.
Maybe<Prefix> separating_prefix(const NetworkKind& kind, const CallStatuses& hit,
                                const CallStatuses& spared) {
  const auto separates = [&](const Prefix& prefix) {
    return std::ranges::none_of(
        spared, [&](const CallStatus* call) { return prefix.contains(call->*kind.address); });
  };
  const auto common = common_prefix(kind, hit);
  if (!common || !separates(*common)) {
    return std::nullopt;
  }
  const Prefix usual = kind.network_of(*hit.front());
  return usual.length() < common->length() && separates(usual) ? usual : common;
}

Text common_service(const CallStatuses& hit) {
  const Text service = hit.front()->service;
  return std::ranges::all_of(hit, [=](const CallStatus* one) { return one->service == service; })
             ? service
             : Text();
}

/// The others only say how the packets are read, and have no servers in common.
bool is_a_provider(Text service) {
  return !service.empty() && service != "rtp" && service != "webrtc" && service != "sip" &&
         service != "rtsp";
}

bool is_congested(const CallStatus* call) { return call->trouble->congestion.present() != nullptr; }

/// For all that are hit at once.
Maybe<Scope> scope_of(Side side, const CallStatuses& hit, const CallStatuses& spared) {
  const Text service = common_service(hit);
  const NetworkKind& near_the_fault = side == Side::kWan ? kFarNetwork : kSubnet;
  const Place place = common_place(side, hit);
  if (place == Place::kGateway || place == Place::kProvider ||
      (side == Side::kWan && 2 * std::ranges::count_if(hit, is_congested) >= std::ssize(hit))) {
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
      std::ranges::none_of(spared, [=](const CallStatus* one) { return one->service == service; });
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
std::vector<CallStatuses> groups_without_spared(const CallStatuses& hit, const CallStatuses& spared,
                                                auto&& key_of) {
  std::map<decltype(key_of(*hit.front())), CallStatuses> by_key;
  for (const CallStatus* call : hit) {
    by_key[key_of(*call)].push_back(call);
  }
  for (const CallStatus* call : spared) {
    by_key.erase(key_of(*call));
  }
  std::vector<CallStatuses> groups;
  for (auto& [key, group] : by_key) {
    if (has_three_clients(group)) {
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

/// On a large site, some calls always have troubles of their own beside those of an incident.
std::vector<Cluster> clusters_of(Side side, const CallStatuses& hit, const CallStatuses& spared) {
  std::vector<Cluster> found;
  if (side == Side::kWan) {
    for (CallStatuses& group :
         groups_without_spared(hit, spared, [](const CallStatus& one) { return one.service; })) {
      if (const Text service = group.front()->service; is_a_provider(service)) {
        const Scope scope{kFarNetwork.scope, separating_prefix(kFarNetwork, group, spared),
                          service};
        found.push_back({std::move(group), scope});
      }
    }
  }
  if (found.empty()) {
    const NetworkKind& kind = side == Side::kWan ? kFarNetwork : kSubnet;
    for (CallStatuses& group : groups_without_spared(
             hit, spared, [&](const CallStatus& one) { return kind.network_of(one); })) {
      const Scope scope{kind.scope, kind.network_of(*group.front()), common_service(group)};
      found.push_back({std::move(group), scope});
    }
  }
  return found;
}

}  // namespace

bool has_three_clients(const CallStatuses& calls) {
  const Address* second = nullptr;
  return std::ranges::any_of(calls, [&](const CallStatus* call) {
    if (call->client == calls.front()->client) {
      return false;
    }
    second = second != nullptr ? second : &call->client;
    return call->client != *second;
  });
}

Place common_place(Side side, const CallStatuses& hit) {
  EnumArray<Place, std::size_t, kPlaceTable.size()> calls{};
  for (const CallStatus* call : hit) {
    const Place place = call->trouble->sides[side].place;
    if (2 * ++calls[place] > hit.size()) {
      return place;
    }
  }
  return Place::kNone;
}

std::vector<Cluster> find_clusters(Side side, const CallStatuses& hit, const CallStatuses& spared) {
  if (!has_three_clients(hit)) {
    return {};
  }
  if (const auto scope = scope_of(side, hit, spared)) {
    return {{hit, *scope}};
  }
  std::vector<Cluster> clusters = clusters_of(side, hit, spared);
  std::size_t scattered = hit.size();
  for (const Cluster& cluster : clusters) {
    scattered -= cluster.hit.size();
  }
  // Where a fifth of all other calls are hit too, a cluster is chance, and the whole is not.
  if (4 * scattered >= spared.size() && scattered >= 3) {
    return {{hit, {.service = common_service(hit)}}};
  }
  return clusters;
}

}  // namespace mediatap
