/// Where a fault lies, if the evidence is finer than its side. docs/places.md has the rules.
#pragma once

#include <algorithm>

#include "events/field_types.hpp"

namespace mediatap {

enum class Place : std::uint8_t { kNone, kPbx, kGateway, kProvider, kBeyondProvider, kTunnel };

struct PlaceTraits {
  Text name;
  Text side;
  Text words;  ///< for a sentence
  Text advice;
};

/// In the order of Place.
inline constexpr auto kPlaceTable = std::to_array<PlaceTraits>({
    {},
    {"pbx", "lan", "in the local PBX (LAN)", "check its media relay and its load"},
    {"gateway", "lan", "in the gateway itself (LAN)", "check its firewall rules and its queues"},
    {"provider", "wan", "on the provider's link (WAN)",
     "check the modem and its line, and ring the provider"},
    {"beyond_provider", "wan", "beyond the provider's first router (WAN)",
     "the uplink was sound, so ask the far end about its own network"},
    {"tunnel", "wan", "across the VPN tunnel (WAN)",
     "check the uplinks at both of its ends, and the far site's network"},
});

constexpr const PlaceTraits& traits_of(Place place) {
  return kPlaceTable[static_cast<std::size_t>(place)];
}
constexpr Text name_of(Place place) { return traits_of(place).name; }

/// Null for no name, and for one that this release does not know.
constexpr const PlaceTraits* place_named(Text name) {
  const auto* found = std::ranges::find(kPlaceTable, name, &PlaceTraits::name);
  return found != kPlaceTable.end() && !name.empty() ? found : nullptr;
}

/// What in the gateway has dropped packets, where its counters tell.
enum class Dropper : std::uint8_t { kUnknown, kQueue, kRule };

constexpr Text name_of(Dropper dropper) {
  return std::array<Text, 3>{"", "queue", "rule"}[static_cast<std::size_t>(dropper)];
}

}  // namespace mediatap
