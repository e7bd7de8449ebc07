#include "analysis/measure/signalling/sdp.hpp"

#include "analysis/measure/codec/match.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostLines = 6;
constexpr std::size_t kMostEndpoints = 8;
constexpr std::size_t kMostFormats = 24;
constexpr std::size_t kLongestControl = 128;
constexpr std::size_t kLongestCodec = 20;
constexpr auto kWays = std::to_array<Text>({"sendrecv", "sendonly", "recvonly", "inactive"});

/// What a section has, or inherits from the session.
struct Section {
  MediaLine line;
  Maybe<Address> address;
  std::uint16_t port = 0;
  std::vector<std::uint8_t> types;                                      ///< of `m=`, in its order
  Maybe<std::uint8_t> redundant_type;                                   ///< RFC 2198
  std::vector<std::pair<std::uint8_t, std::uint8_t>> first_parameters;  ///< of `a=fmtp`, by type
};

/// "96 opus/48000/2".
void read_format(Text value, Section& section) {
  MediaLine& line = section.line;
  const auto type = number_in<std::uint8_t>(take_word(value));
  value = trimmed(value);
  const Text name = take_until(value, '/');
  if (!section.types.empty() && type == section.types.front()) {
    line.first_codec = name.substr(0, std::min(name.find_first_of(" \t\r\""), kLongestCodec));
  }
  if (is_word(name, "red") && line.media == MT_MEDIA_AUDIO) {
    section.redundant_type = type;
  }
  if (const auto clock_hz = number_in<std::uint32_t>(value);
      type && clock_hz && line.formats.size() < kMostFormats) {
    if (const auto format = SignalledFormat::of(*type, name, *clock_hz, line.media)) {
      line.formats.push_back(*format);
    }
  }
}

/// RFC 8839: foundation, component, transport, priority, address and port.
void read_candidate(Text value, MediaLine& line) {
  take_word(value);
  const bool is_rtp = take_word(value) == "1";
  take_word(value);
  take_word(value);
  const auto address = Address::parse(take_word(value));
  const auto port = number_in<std::uint16_t>(take_word(value));
  line.has_ice = true;
  if (is_rtp && address && port && line.endpoints.size() < kMostEndpoints) {
    line.endpoints.emplace_back(*address, *port);
  }
}

void read_attribute(Text value, Section& section) {
  MediaLine& line = section.line;
  const Text name = take_until(value, ':');
  if (name == "rtpmap") {
    read_format(value, section);
  } else if (name == "fmtp" && section.first_parameters.size() < kMostFormats) {
    const auto type = number_in<std::uint8_t>(take_word(value));
    if (const auto first = number_in<std::uint8_t>(trimmed(value)); type && first) {
      section.first_parameters.emplace_back(*type, *first);
    }
  } else if (name == "candidate") {
    read_candidate(value, line);
  } else if (name == "control") {
    line.control = trimmed(value).substr(0, kLongestControl);
  } else if (const auto* way = std::ranges::find(kWays, name); way != kWays.end()) {
    line.direction = *way;
    line.flows_both_ways = name == "sendrecv";
  }
}

/// Redundant audio takes the name of the codec inside it: that of its `a=fmtp`, or else the first.
void add_redundant_format(Section& section) {
  const std::uint8_t type = *section.redundant_type;
  std::erase(section.types, type);
  for (const auto& [described, inside] : section.first_parameters) {
    if (described == type) {
      section.types = {inside};
    }
  }
  if (section.types.empty()) {
    return;
  }
  std::vector<SignalledFormat>& formats = section.line.formats;
  if (const auto inside =
          std::ranges::find(formats, section.types.front(), &SignalledFormat::payload_type);
      inside != formats.end()) {
    formats.push_back({inside->codec, inside->clock_hz, inside->media, type});
  } else if (const Codec* codec = codec_of_static_type(section.types.front())) {
    formats.push_back({codec, codec->clock_hz, codec->media, type});
  }
}

MediaLine finished(Section section) {
  MediaLine& line = section.line;
  if (const Codec* codec =
          section.types.empty() ? nullptr : codec_of_static_type(section.types.front());
      codec != nullptr && line.first_codec.empty()) {
    line.first_codec = codec->name;
  }
  if (section.redundant_type) {
    add_redundant_format(section);
  }
  // RFC 2543 held a call by an address of zeros.
  if (section.address && std::ranges::all_of(section.address->bytes(), std::logical_not())) {
    line.flows_both_ways &= line.has_ice;
  } else if (section.address && section.port != 0) {
    line.endpoints.emplace(line.endpoints.begin(), *section.address, section.port);
  }
  line.is_declined = section.port == 0;
  return std::move(line);
}

}  // namespace

std::vector<MediaLine> parse_sdp(Text text) {
  std::vector<Section> sections(1);
  while (!text.empty()) {
    Text value = take_line(text);
    const Text kind = take_until(value, '=');
    if (kind == "m") {
      if (sections.size() > kMostLines) {
        break;
      }
      Section section{.line = {.direction = sections.front().line.direction,
                               .flows_both_ways = sections.front().line.flows_both_ways},
                      .address = sections.front().address};
      if (const Text media = take_word(value); media == "audio" || media == "video") {
        section.line.media = media == "audio" ? MT_MEDIA_AUDIO : MT_MEDIA_VIDEO;
      }
      section.port = number_in<std::uint16_t>(take_word(value)).value_or(0);
      take_word(value);
      while (const auto type = section.types.size() < kMostFormats
                                   ? number_in<std::uint8_t>(take_word(value))
                                   : std::nullopt) {
        section.types.push_back(*type);
      }
      sections.push_back(std::move(section));
    } else if (kind == "c") {
      take_word(value);
      take_word(value);
      sections.back().address = Address::parse(take_until(value, '/'));
    } else if (kind == "a") {
      read_attribute(value, sections.back());
    }
  }
  std::vector<MediaLine> lines;
  for (std::size_t i = 1; i < sections.size(); ++i) {
    lines.push_back(finished(std::move(sections[i])));
  }
  return lines;
}

const MediaLine& main_line(std::span<const MediaLine> lines) {
  return *std::ranges::max_element(lines, {}, [](const MediaLine& line) {
    return std::pair(line.media == MT_MEDIA_AUDIO, !line.is_declined);
  });
}

}  // namespace mediatap
