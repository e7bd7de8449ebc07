#include "capture/recorder/interleaved_mask.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "mediatap/observer.hpp"
#include "mediatap/relay_wire.h"

namespace mediatap {
namespace {

constexpr std::size_t kMostSenders = 4096;
constexpr std::size_t kMostTexts = 16;
/// A capital, which the datapath passes over as text when it reads the capture.
constexpr std::uint8_t kBlank = 'X';
/// A segment from further back is another connection's.
constexpr std::uint32_t kLongestWindow = 1U << 24;

/// Too long to occur in media by chance.
constexpr auto kClues = std::to_array<std::string_view>(
    {"rtsp://", "rtsps://", "RTSP/1.0", "CSeq:", "Authorization:", "response=\""});

bool is_text(std::uint8_t byte) {
  return byte >= ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

bool starts_frame(ByteView bytes) {
  constexpr unsigned kRtpVersion = 2;
  return bytes.u8(0) == RTSP_MARK && bytes.u8(1) < RTSP_CHANNELS &&
         bytes.u8(RTSP_HEADER_SIZE) >> 6 == kRtpVersion;
}

/// A camera keeps a frame under the link's MTU, or starts a segment with it.
std::size_t find_frame(ByteView bytes) {
  constexpr std::uint16_t kLongestDatagram = 1500;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (starts_frame(bytes.from(at)) && (at == 0 || bytes.u16(at + 2) <= kLongestDatagram)) {
      return at;
    }
  }
  return bytes.size();
}

}  // namespace

void InterleavedMask::Sender::add_text(Range range) {
  if (!texts.empty() && texts.back().to == range.from) {
    texts.back().to = range.to;
  } else {
    texts.push_back(range);
  }
}

bool InterleavedMask::Sender::follow(std::uint8_t byte) {
  const std::uint32_t sequence = known.to++;
  if (header_size == 0 && is_text(byte) && (byte != RTSP_MARK || last_text != '\n')) {
    last_text = byte;
    add_text({sequence, known.to});
    return true;
  }
  if (std::exchange(last_text, '\n') == RTSP_MARK) {  // a body has ended without a line break
    --texts.back().to;
    header_size = 1;
  }
  length = static_cast<std::uint16_t>(length << 8 | byte);
  if (++header_size == RTSP_HEADER_SIZE) {
    header_size = 0;
    known.to += length;
  }
  return header_size == 1 ? byte == RTSP_MARK : header_size != 2 || byte < RTSP_CHANNELS;
}

/// A run of text is RTSP's if it has a clue, or goes on from a run that was.
void InterleavedMask::Sender::search(Bytes bytes, std::uint32_t sequence) {
  const std::string_view all(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  for (std::size_t from = 0, to = 0; from < all.size(); from = to + 1) {
    to = std::find_if_not(bytes.begin() + from, bytes.end(), is_text) - bytes.begin();
    const bool meets_frame = to > from && starts_frame(ByteView(bytes).from(to - 1));
    const std::string_view run = all.substr(from, to - from - (meets_frame ? 1 : 0));
    const auto is_in_run = [=](std::string_view clue) { return run.find(clue) != run.npos; };
    const Range range{static_cast<std::uint32_t>(sequence + from),
                      static_cast<std::uint32_t>(sequence + from + run.size())};
    const bool goes_on = std::ranges::count(texts, range.from, &Range::to) > 0;
    if (!run.empty() && (goes_on || std::ranges::any_of(kClues, is_in_run))) {
      add_text(range);
    }
  }
}

void InterleavedMask::Sender::read(Bytes segment, std::uint32_t sequence) {
  const auto ahead_of = [sequence](std::uint32_t other) {
    return static_cast<std::int32_t>(other - sequence);
  };
  const auto size = static_cast<std::int32_t>(segment.size());
  if (is_in_step && Range{known.from - kLongestWindow, known.from}.holds(sequence)) {
    search(segment.first(std::min(ahead_of(known.from), size)), sequence);  // it fills a hole
  } else if (!known.holds(sequence) && known.to != sequence) {
    is_in_step = false;
  }
  for (std::int32_t at = is_in_step ? ahead_of(known.to) : 0; at < size; at = ahead_of(known.to)) {
    if (is_in_step) {
      is_in_step = follow(segment[at]);
      continue;
    }
    const Bytes rest = segment.subspan(at);
    const std::size_t frame = find_frame(ByteView(rest));
    search(rest.first(frame), sequence + at);
    known.from = known.to = static_cast<std::uint32_t>(sequence + at + frame);
    is_in_step = frame < rest.size();
    last_text = '\n';
    header_size = 0;
  }
  known.from = known.to - std::min(known.to - known.from, kLongestWindow);
}

bool InterleavedMask::apply(const mt_packet_record& record, std::span<std::uint8_t> payload) {
  if (senders_.size() == kMostSenders) {
    senders_.clear();
  }
  Sender& sender = senders_[whole_of(record)];
  const std::uint32_t sequence = record.piece.position;
  sender.read(payload, sequence);

  bool has_changed = false;
  const auto offset_of = [&, size = std::ssize(payload)](std::uint32_t other) {
    return std::clamp<std::ptrdiff_t>(static_cast<std::int32_t>(other - sequence), 0, size);
  };
  for (const Range& text : sender.texts) {
    if (offset_of(text.from) < offset_of(text.to)) {
      std::fill(payload.begin() + offset_of(text.from), payload.begin() + offset_of(text.to),
                kBlank);
      has_changed = true;
    }
  }
  if (sender.texts.size() > kMostTexts) {
    sender.texts.erase(sender.texts.begin(), sender.texts.end() - kMostTexts);
  }
  return has_changed;
}

}  // namespace mediatap
