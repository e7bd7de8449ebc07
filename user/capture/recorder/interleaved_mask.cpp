#include "capture/recorder/interleaved_mask.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "mediatap/observer.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostSenders = 4096;
/// A capital, which the datapath passes over as text when it reads the capture.
constexpr std::uint8_t kBlank = 'X';
constexpr char kMediaMark = '$';

/// Too long to occur in media by chance. The headers serve where a message's start is missing.
constexpr auto kClues = std::to_array<std::string_view>(
    {"rtsp://", "rtsps://", "RTSP/1.0", "\nCSeq:", "Authorization:", "response=\""});

std::size_t text_start(std::string_view bytes, std::size_t from) {
  std::size_t start = bytes.size();
  for (const std::string_view clue : kClues) {
    start = std::min(start, bytes.find(clue, from));
  }
  return start;
}

/// Media goes on with its mark and a channel's small number (RFC 2326, section 10.12).
std::size_t text_end(std::string_view bytes, std::size_t from) {
  const auto is_control = [](unsigned char one) {
    return one < ' ' && one != '\t' && one != '\r' && one != '\n';
  };
  for (std::size_t at = from; at < bytes.size(); ++at) {
    const bool is_media =
        bytes[at] == kMediaMark &&
        ((at > 0 && bytes[at - 1] == '\n') || (at + 1 < bytes.size() && is_control(bytes[at + 1])));
    if (is_media || is_control(bytes[at])) {
      return at;
    }
  }
  return bytes.size();
}

}  // namespace

bool InterleavedMask::apply(const mt_packet_record& record, std::span<std::uint8_t> payload) {
  const std::string_view bytes(reinterpret_cast<const char*>(payload.data()), payload.size());
  const std::uint32_t sequence = ByteView(record.bytes).u32(record.layout.transport_at + 4);
  const mt_flow_key sender = whole_of(record);
  const auto known = open_.find(sender);
  const OpenText before = known != open_.end() ? known->second : OpenText{};
  const bool goes_on = known != open_.end() && before.goes_on_at(sequence);

  bool has_changed = false;
  for (std::size_t from = goes_on ? 0 : text_start(bytes, 0); from < bytes.size();) {
    const std::size_t to = text_end(bytes, from);
    if (to == bytes.size() && !bytes.ends_with("\r\n\r\n")) {
      if (open_.size() == kMostSenders) {
        open_.clear();
      }
      const auto end = static_cast<std::uint32_t>(sequence + to);
      const bool is_same = goes_on && from == 0;
      open_[sender] = {is_same ? before.from : static_cast<std::uint32_t>(sequence + from),
                       is_same && before.goes_on_at(end) ? before.to : end};
    }
    std::ranges::fill(payload.subspan(from, to - from), kBlank);
    has_changed |= to > from;
    from = text_start(bytes, to);
  }
  return has_changed;
}

}  // namespace mediatap
