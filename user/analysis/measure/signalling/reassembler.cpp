#include "analysis/measure/signalling/reassembler.hpp"

#include <utility>

#include "mediatap/lines.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {
namespace {

constexpr std::uint32_t kUdpHeader = 8;
constexpr std::size_t kMostEarlyPieces = 32;
constexpr std::size_t kLongestStartLine = 2048;
/// TCP has sent a missing segment again by then, and fragments never are.
constexpr Duration kLongestWait = 2s;
/// Until then, a segment that is sent again is known for a repeat.
constexpr Duration kLongestIdle = 60s;
/// Further from the expected number than this, a segment is of a new connection.
constexpr std::int32_t kWindow = 1 << 17;

std::int32_t distance(std::uint32_t from, std::uint32_t to) {
  return static_cast<std::int32_t>(to - from);
}

/// Passes over keep-alives, and the rest of a message whose start was missed.
Text from_start_line(Text text) {
  for (Text rest = text; text.find('\n') != Text::npos; text = rest) {
    if (is_start_line(take_line(rest))) {
      return text;
    }
  }
  return text.size() > kLongestStartLine ? Text() : text;
}

}  // namespace

void Reassembler::Assembly::place(std::uint32_t position, Text piece) {
  if (!next || distance(*next, position) > 0) {
    if (early.size() < kMostEarlyPieces) {
      early.try_emplace(position, piece);
    }
    return;
  }
  const auto append = [this](std::uint32_t at, Text more) {
    more.remove_prefix(std::min<std::size_t>(*next - at, more.size()));
    text.append(more);
    *next += static_cast<std::uint32_t>(more.size());
  };
  append(position, piece);
  const auto is_reached = [this](const auto& one) { return distance(*next, one.first) <= 0; };
  for (auto one = std::ranges::find_if(early, is_reached); one != early.end();
       one = std::ranges::find_if(early, is_reached)) {
    append(one->first, one->second);
    early.erase(one);
  }
}

void Reassembler::add(const mt_packet_record& record) {
  const Bytes payload = payload_of(record).bytes();
  const Text piece(reinterpret_cast<const char*>(payload.data()), payload.size());
  const bool is_tcp = record.header.flow.transport == MT_TCP;
  if (!is_tcp && record.piece.is_fragment == 0) {
    return take_(record.header, record.piece.protocol, piece);
  }
  const auto assembly = assembly_of(record);
  if (is_tcp) {
    add_segment(*assembly, record, piece);
  } else if (add_fragment(*assembly, record, piece)) {
    return finish(assembly);
  }
  recount(*assembly);
  while (bytes_held_ > kMostBytes || assemblies_.size() > kMostConnections) {
    finish(assemblies_.begin());
  }
}

Reassembler::Assemblies::iterator Reassembler::assembly_of(const mt_packet_record& record) {
  const mt_flow_key key = whole_of(record);
  const auto [entry, is_new] = by_key_.try_emplace(key);
  if (is_new) {
    entry->second = assemblies_.insert(assemblies_.end(), {.key = key});
  } else {
    assemblies_.splice(assemblies_.end(), assemblies_, entry->second);
  }
  entry->second->protocol = record.piece.protocol;
  entry->second->last = from_unix_ns(record.header.time_ns);
  return entry->second;
}

bool Reassembler::add_fragment(Assembly& datagram, const mt_packet_record& record, Text piece) {
  if (record.piece.position != 0) {
    datagram.place(record.piece.position, piece);
  } else if (!datagram.next) {
    datagram.header = record.header;
    datagram.length = std::min<std::size_t>(record.layout.payload_length, kLongestMessage);
    datagram.next = kUdpHeader;
    // A fragment ends on a multiple of eight. What follows is the frame's trailer.
    datagram.place(kUdpHeader, piece.substr(0, piece.size() / 8 * 8));
  }
  return datagram.next && datagram.text.size() >= datagram.length;
}

void Reassembler::add_segment(Assembly& stream, const mt_packet_record& record, Text piece) {
  const std::uint32_t position = record.piece.position;
  const std::int32_t ahead = distance(stream.next.value_or(position), position);
  if (!stream.next || ahead > kWindow || ahead < -kWindow) {
    stream.text.clear();
    stream.early.clear();
    stream.next = position;
  }
  stream.header = record.header;
  stream.place(position, piece);
  take_messages(stream);
  const std::uint32_t end = position + record.layout.payload_length;
  if (ahead <= 0 && distance(*stream.next, end) > 0) {  // the capture has cut it short
    stream.early.try_emplace(end);
    skip_hole(stream);
  } else if (stream.early.size() == kMostEarlyPieces) {
    skip_hole(stream);
  }
}

void Reassembler::take_messages(Assembly& stream) {
  Text rest = from_start_line(stream.text);
  for (; !rest.empty(); rest = from_start_line(rest)) {
    const std::size_t size =
        body_start(rest).value_or(kLongestMessage) +
        number_in<std::uint32_t>(header_in(rest, "content-length", "l")).value_or(0);
    const std::size_t taken = std::min(size, kLongestMessage);
    if (rest.size() < taken) {
      break;
    }
    take_(stream.header, stream.protocol, rest.substr(0, taken));
    rest.remove_prefix(taken);
  }
  stream.text = std::string(rest);
}

void Reassembler::skip_hole(Assembly& stream) {
  if (const std::string cut = std::exchange(stream.text, {}); cut.find('\n') != Text::npos) {
    take_(stream.header, stream.protocol, cut);
  }
  if (!stream.early.empty()) {
    stream.next = std::ranges::min_element(stream.early, {}, [&](const auto& one) {
                    return one.first - *stream.next;
                  })->first;
    stream.place(*stream.next, {});
    take_messages(stream);
  }
}

void Reassembler::recount(Assembly& assembly) {
  std::size_t bytes = assembly.text.size();
  for (const auto& [position, piece] : assembly.early) {
    bytes += piece.size() + sizeof(std::string) * 3;  // with its node
  }
  bytes_held_ += bytes - std::exchange(assembly.counted, bytes);
}

void Reassembler::finish(Assemblies::iterator assembly) {
  if (assembly->key.transport == MT_TCP) {
    while (!assembly->early.empty() || !assembly->text.empty()) {
      skip_hole(*assembly);
    }
  } else if (assembly->next) {
    take_(assembly->header, assembly->protocol, Text(assembly->text).substr(0, assembly->length));
  }
  bytes_held_ -= assembly->counted;
  by_key_.erase(assembly->key);
  assemblies_.erase(assembly);
}

void Reassembler::expire(Timestamp now, bool all) {
  for (auto next = assemblies_.begin(); next != assemblies_.end();) {
    const auto assembly = next++;
    const Duration idle = now - assembly->last;
    if (all || idle > (assembly->key.transport == MT_TCP ? kLongestIdle : kLongestWait)) {
      finish(assembly);
    } else if (idle > kLongestWait && !assembly->early.empty()) {
      skip_hole(*assembly);
      recount(*assembly);
    }
  }
}

}  // namespace mediatap
