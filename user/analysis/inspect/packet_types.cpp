#include "analysis/inspect/packet_types.hpp"

#include <map>
#include <set>
#include <vector>

namespace mediatap {
namespace {

using Holds = PacketType::Holds;

constexpr std::size_t kFurthestHeader = 96;
constexpr std::size_t kFewestPackets = 8;
constexpr std::size_t kRtpSize = 12;
constexpr std::size_t kUnknownBytesShown = 32;

bool has_version_2(ByteView bytes, std::size_t at, std::size_t size) {
  return bytes.has(at, size) && bytes.u8(at) >> 6 == 2;
}

/// By payload type too, since FEC may have numbers of its own.
std::set<std::uint32_t> find_ssrcs(const std::vector<Datagram>& flow) {
  std::set<std::uint32_t> ssrcs;
  std::vector<bool> explained(flow.size());
  for (std::size_t at = 0; at <= kFurthestHeader; ++at) {
    std::map<std::pair<std::uint32_t, int>, Datagrams> groups;
    for (std::size_t i = 0; i < flow.size(); ++i) {
      if (const ByteView bytes = flow[i].view();
          !explained[i] && has_version_2(bytes, at, kRtpSize)) {
        explained[i] = ssrcs.contains(bytes.u32(at + 8));
        groups[{bytes.u32(at + 8), bytes.u8(at + 1) & 0x7f}].push_back(&flow[i]);
      }
    }
    for (const auto& [key, group] : groups) {
      const auto kind_at = [&, &members = group](std::size_t offset, std::size_t width) {
        return classify(members, at + offset, width).value_or(Field{}).kind;
      };
      if (group.size() >= kFewestPackets && kind_at(2, 2) == FieldClass::kCounter &&
          (kind_at(4, 4) == FieldClass::kClock || kind_at(4, 4) == FieldClass::kCounter)) {
        ssrcs.insert(key.first);
        for (const Datagram* datagram : group) {
          explained[static_cast<std::size_t>(datagram - flow.data())] = true;
        }
      }
    }
  }
  return ssrcs;
}

bool is_rtcp(ByteView bytes, std::size_t at, const std::set<std::uint32_t>& ssrcs) {
  if (!has_version_2(bytes, at, 8) || bytes.u8(at + 1) < 200 || bytes.u8(at + 1) > 207) {
    return false;
  }
  const bool exact_report =
      bytes.u8(at + 1) == 200 && bytes.u16(at + 2) == 6 + 6 * (bytes.u8(at) & 0x1f);
  return exact_report || (ssrcs.contains(bytes.u32(at + 4)) &&
                          bytes.has(at + 4, std::size_t{4} * bytes.u16(at + 2)));
}

/// The first match wins: FEC holds what looks like a second RTP header. But RTCP has its SSRC
/// where an RTP header that starts four bytes earlier would.
std::tuple<Holds, std::size_t, std::uint32_t> layout_of(ByteView bytes,
                                                        const std::set<std::uint32_t>& ssrcs) {
  for (std::size_t at = 0; at <= kFurthestHeader; ++at) {
    if (is_rtcp(bytes, at, ssrcs)) {
      return {Holds::kRtcp, at, bytes.u32(at + 4)};
    }
    if (has_version_2(bytes, at, kRtpSize) && ssrcs.contains(bytes.u32(at + 8)) &&
        !is_rtcp(bytes, at + 4, ssrcs)) {
      return {Holds::kRtp, at, bytes.u32(at + 8)};
    }
  }
  return {Holds::kUnknown, 0, bytes.u8(0)};
}

void describe_fields(PacketType& type) {
  std::vector<Field> known;
  if (type.holds == Holds::kRtp) {
    for (const auto& [offset, width] : {std::pair(2, 2), {4, 4}, {8, 4}}) {
      if (const auto field = classify(type.datagrams, type.header_at + offset, width)) {
        known.push_back(*field);
      }
    }
  }
  type.fields = find_fields(
      type.datagrams,
      type.holds == Holds::kUnknown ? kUnknownBytesShown : type.header_at + kRtpSize, known);
}

Maybe<std::uint32_t> constant_at(const PacketType& type, std::size_t offset) {
  const auto field = offset < type.header_at ? classify(type.datagrams, offset, 1) : std::nullopt;
  return field && field->kind == FieldClass::kConstant ? Maybe<std::uint32_t>(field->first_value)
                                                       : std::nullopt;
}

}  // namespace

std::vector<PacketType> find_packet_types(const std::vector<Datagram>& flow) {
  const std::set<std::uint32_t> ssrcs = find_ssrcs(flow);
  std::map<std::tuple<Holds, std::size_t, std::uint32_t>, Datagrams> groups;
  for (const Datagram& datagram : flow) {
    groups[layout_of(datagram.view(), ssrcs)].push_back(&datagram);
  }
  std::vector<PacketType> types;
  for (auto& [layout, datagrams] : groups) {
    const auto& [holds, at, tag] = layout;
    if (holds != Holds::kUnknown || datagrams.size() >= kFewestPackets) {
      describe_fields(types.emplace_back(PacketType{holds, at, tag, std::move(datagrams)}));
    }
  }
  for (PacketType& type : types) {
    std::set<std::size_t> offsets;
    for (const PacketType& other : types) {
      for (std::size_t at = 0; at < type.header_at && other.header_at != type.header_at; ++at) {
        const auto own = constant_at(type, at);
        if (const auto theirs = constant_at(other, at); own && theirs && own != theirs) {
          offsets.insert(at);
          break;
        }
      }
    }
    type.type_bytes.assign(offsets.begin(), offsets.end());
  }
  return types;
}

}  // namespace mediatap
