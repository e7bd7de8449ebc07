/// What events are made of.
///
/// Each event lists its fields once, in `fields()`, as name, member and description. Every format
/// walks that list. An empty optional or an empty text is a value that is not known, and is left
/// out. Text is borrowed: it lasts only as long as the call that delivers the event.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "events/address.hpp"
#include "events/time.hpp"

namespace mediatap {

using Count = std::uint64_t;
using Text = std::string_view;
template <class T>
using Maybe = std::optional<T>;

/// Written as text, such as "0x01000402".
enum class Ssrc : std::uint32_t {};

constexpr Text transport_name(mt_transport transport) {
  return transport == MT_TCP ? "tcp" : "udp";
}

constexpr Text media_name(mt_media media) {
  constexpr std::array<Text, MT_MEDIA_KINDS + 1> kNames{"audio", "screen", "video", ""};
  return kNames[media];
}

}  // namespace mediatap
