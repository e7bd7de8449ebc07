#include "analysis/measure/zoom/echo_log.hpp"

#include <algorithm>

namespace mediatap {
namespace {

/// Only the last packet in each such span of the clock is remembered.
constexpr std::uint32_t kSpanMs = 8;
/// A quarter of a second and two seconds of the busiest stream, and more of others.
constexpr std::uint16_t kFewestEntries = 32;
constexpr std::uint16_t kMostEntries = 256;

std::uint32_t microseconds_of(Timestamp time) {
  return static_cast<std::uint32_t>(time.time_since_epoch() / 1us);
}

}  // namespace

void EchoLog::add(std::uint32_t clock_ms, Timestamp time) {
  const Entry packet{static_cast<std::uint16_t>(clock_ms), microseconds_of(time)};
  if (size_ == 0) [[unlikely]] {
    make_room(kFewestEntries);
    size_ = 1;
  } else if (packet.clock_ms / kSpanMs != first_of_clock_.clock_ms / kSpanMs) {
    size_ += size_ < capacity_ ? 1 : 0;
    newest_ = (newest_ + 1) & (capacity_ - 1);
  }
  if (packet.clock_ms != first_of_clock_.clock_ms) {
    first_of_clock_ = packet;
  }
  entries_[newest_] = packet;
  // Where a queue has pulled the packets of one clock apart, an echo could be of any.
  if ((packet.time_us - first_of_clock_.time_us) * 1us > kClockStep) {
    entries_[newest_].clock_ms = static_cast<std::uint16_t>(~packet.clock_ms);
  }
}

Maybe<Duration> EchoLog::age_of(std::uint32_t clock_ms, Timestamp now) {
  if (size_ == 0 || clock_ms == 0) {
    return std::nullopt;
  }
  std::size_t at = newest_;
  for (std::size_t left = size_; left > 0; --left) {
    if (const Entry& entry = entries_[at]; entry.clock_ms == static_cast<std::uint16_t>(clock_ms)) {
      const auto age_us = static_cast<std::int32_t>(microseconds_of(now) - entry.time_us);
      return age_us >= 0 ? Maybe<Duration>(age_us * 1us) : std::nullopt;
    }
    at = (at > 0 ? at : size_) - 1;
  }
  if (size_ == capacity_ && size_ < kMostEntries &&
      static_cast<std::int16_t>(clock_ms - entries_[(newest_ + 1) % size_].clock_ms) < 0) {
    make_room(2 * size_);
  }
  return std::nullopt;
}

/// For an empty or a full ring. The oldest entry then comes first.
void EchoLog::make_room(std::uint16_t capacity) {
  auto entries = std::make_unique<Entry[]>(capacity);  // NOLINT(*-avoid-c-arrays): see entries_
  if (size_ > 0) {
    Entry* const first = entries_.get();
    std::rotate_copy(first, first + (newest_ + 1) % size_, first + size_, entries.get());
    newest_ = size_ - 1;
  }
  entries_ = std::move(entries);
  capacity_ = capacity;
}

}  // namespace mediatap
