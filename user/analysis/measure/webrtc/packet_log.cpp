#include "analysis/measure/webrtc/packet_log.hpp"

#include <algorithm>

namespace mediatap {
namespace {

std::int32_t ticks_between(std::uint32_t from, std::uint32_t to) {
  return static_cast<std::int32_t>(to - from);
}

}  // namespace

bool PacketLog::add(std::int64_t index, const mt_rtp_packet& rtp, bool is_media) {
  if (highest_ < 0 || index - highest_ >= kSize || highest_ - index >= 4 * kSize) {
    first_ = lowest_ = index;
    highest_ = index - 1;
  }
  while (highest_ < index) {
    at(++highest_) = {.state = State::kAbsent};
  }
  lowest_ = std::max(lowest_, highest_ - kSize + 1);
  if (index < lowest_) {
    return true;
  }
  if (at(index).state == State::kRepaired && at(index).timestamp == rtp.timestamp) {
    return false;
  }
  at(index) = {rtp.timestamp, rtp.payload_size, rtp.marker != 0,
               is_media ? State::kPassed : State::kFiller};
  return true;
}

std::int64_t PacketLog::neighbour(std::int64_t index, int step) {
  const std::int64_t edge = step < 0 ? lowest_ : highest_;
  while (index != edge && !at(index += step).is_media()) {
  }
  return index;
}

/// `before` is the last packet of media below the hole.
bool PacketLog::fits_hole(std::int64_t index, const Entry& before, const Entry& copy) {
  const std::int64_t next = neighbour(index, 1);
  const Entry& after = at(next);
  const std::int32_t since = ticks_between(before.timestamp, copy.timestamp);
  const std::int32_t until = ticks_between(copy.timestamp, after.timestamp);
  if (since < 0 || !after.is_media() || until < 0 || (copy.marker && until == 0)) {
    return false;
  }
  const bool follows = since == 0 ? !before.marker : before.marker || !at(index - 1).is_media();
  return follows && (copy.marker || until == 0 || next > index + 1);
}

PacketLog::Match PacketLog::take(const mt_rtp_packet& copy, bool may_be_newest) {
  if (highest_ < 0 || copy.payload_size <= kOriginalNumberSize) {
    return {};
  }
  const Entry original{copy.timestamp,
                       static_cast<std::uint16_t>(copy.payload_size - kOriginalNumberSize),
                       copy.marker != 0, State::kRepaired};
  std::int64_t index = highest_;
  while (index > lowest_ &&
         !(at(index).is_media() && ticks_between(at(index).timestamp, copy.timestamp) > 0)) {
    --index;
  }
  // A frame's packets are of one size, so a hole is the likelier aim, and then a repeated request.
  Match found;
  bool was_repaired = false;
  for (const Entry* before = nullptr; index <= highest_; ++index) {
    const Entry& entry = at(index);
    if (entry.state == State::kAbsent && before != nullptr && fits_hole(index, *before, original)) {
      return repair(index, original);
    }
    if (!entry.is_media()) {
      continue;
    }
    if (ticks_between(copy.timestamp, entry.timestamp) > 0) {
      break;
    }
    before = &entry;
    if (entry.timestamp == copy.timestamp && entry.size == original.size &&
        entry.marker == original.marker) {
      was_repaired |= entry.state == State::kRepaired;
      if (found.kind != Match::Kind::kCopy) {
        found = {entry.state == State::kPassed ? Match::Kind::kCopy : Match::Kind::kAgain, index};
      }
    }
  }
  if (was_repaired) {
    found.kind = Match::Kind::kAgain;
  } else if (found.kind == Match::Kind::kCopy) {
    at(found.index).state = State::kCopied;
  } else if (found.kind == Match::Kind::kNone && may_be_newest && comes_next(original)) {
    lowest_ = std::max(lowest_, ++highest_ - kSize + 1);
    return repair(highest_, original);
  }
  return found;
}

bool PacketLog::comes_next(const Entry& copy) {
  constexpr std::int32_t kLongestStep = 5 * 90'000;
  const Entry& last = at(at(highest_).is_media() ? highest_ : neighbour(highest_, -1));
  const std::int32_t step = ticks_between(last.timestamp, copy.timestamp);
  return last.is_media() && (step == 0 ? !last.marker : step > 0 && step < kLongestStep);
}

PacketLog::Match PacketLog::repair(std::int64_t index, const Entry& original) {
  at(index) = original;
  const Entry& before = at(index - 1);
  Match match{Match::Kind::kRepair, index,
              before.state == State::kFiller ||
                  (before.is_media() && before.timestamp != original.timestamp)};
  if (original.marker && index < highest_ && at(index + 1).is_media()) {
    match.next_frame = at(index + 1).timestamp;
  }
  return match;
}

}  // namespace mediatap
