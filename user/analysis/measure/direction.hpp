#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "events/field_types.hpp"

namespace mediatap {

/// Up is from the client.
enum class Direction : std::uint8_t { kUp, kDown };
/// Of the monitor. The client is on the LAN.
enum class Side : std::uint8_t { kLan, kWan, kUnknown };

inline constexpr std::array kDirections{Direction::kUp, Direction::kDown};
inline constexpr std::array kSides{Side::kLan, Side::kWan, Side::kUnknown};

constexpr Direction opposite(Direction direction) {
  return direction == Direction::kUp ? Direction::kDown : Direction::kUp;
}

/// The side that a packet has crossed when it reaches the monitor.
constexpr Side side_before(Direction direction) {
  return direction == Direction::kUp ? Side::kLan : Side::kWan;
}
constexpr Side side_beyond(Direction direction) { return side_before(opposite(direction)); }

constexpr Text name_of(Direction direction) { return direction == Direction::kUp ? "up" : "down"; }
constexpr Text name_of(Side side) {
  return std::array<Text, 3>{"lan", "wan", "unknown"}[static_cast<std::size_t>(side)];
}

/// An array indexed by an enum.
template <class Enum, class T, std::size_t kSize>
struct EnumArray : std::array<T, kSize> {
  constexpr T& operator[](Enum index) { return this->data()[static_cast<std::size_t>(index)]; }
  constexpr const T& operator[](Enum index) const {
    return this->data()[static_cast<std::size_t>(index)];
  }
};

template <class T>
using ByDirection = EnumArray<Direction, T, 2>;
/// For the LAN and the WAN.
template <class T>
using BySide = EnumArray<Side, T, 2>;
template <class T>
using ByMedia = EnumArray<mt_media, T, MT_MEDIA_KINDS>;

/// Exchanges the two values of each array that is by direction or by side.
void swap_ends(auto&... pairs) { (std::swap(pairs.front(), pairs.back()), ...); }

}  // namespace mediatap
