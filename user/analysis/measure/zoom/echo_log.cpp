#include "analysis/measure/zoom/echo_log.hpp"

#include <algorithm>

namespace mediatap {
namespace {

/// Only the last packet in each such span of the clock is remembered.
constexpr std::uint32_t kSpanMs = 8;
/// A quarter of a second and two seconds of the busiest stream, and more of others.
constexpr std::size_t kFewestEntries = 32;
constexpr std::size_t kMostEntries = 256;

std::uint32_t microseconds_of(Timestamp time) {
  return static_cast<std::uint32_t>(time.time_since_epoch() / 1us);
}

}  // namespace

void EchoLog::add(std::uint32_t clock_ms, Timestamp time) {
  const Entry packet{static_cast<std::uint16_t>(clock_ms), microseconds_of(time)};
  if (entries_.empty() || packet.clock_ms / kSpanMs != first_of_clock_.clock_ms / kSpanMs) {
    entries_.reserve(kFewestEntries);
    if (entries_.size() < entries_.capacity()) {
      newest_ = static_cast<std::uint16_t>(entries_.size());
      entries_.emplace_back();
    } else {
      newest_ = newest_ + 1U < entries_.size() ? newest_ + 1 : 0;
    }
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
  if (entries_.empty() || clock_ms == 0) {
    return std::nullopt;
  }
  std::size_t at = newest_;
  for (std::size_t left = entries_.size(); left > 0; --left) {
    if (const Entry& entry = entries_[at]; entry.clock_ms == static_cast<std::uint16_t>(clock_ms)) {
      const auto age_us = static_cast<std::int32_t>(microseconds_of(now) - entry.time_us);
      return age_us >= 0 ? Maybe<Duration>(age_us * 1us) : std::nullopt;
    }
    at = (at > 0 ? at : entries_.size()) - 1;
  }
  const auto oldest = entries_.begin() + (newest_ + 1) % std::ssize(entries_);
  if (static_cast<std::int16_t>(clock_ms - oldest->clock_ms) < 0 &&
      entries_.size() == entries_.capacity() && entries_.size() < kMostEntries) {
    std::rotate(entries_.begin(), oldest, entries_.end());
    newest_ = static_cast<std::uint16_t>(entries_.size() - 1);
    entries_.reserve(2 * entries_.size());
  }
  return std::nullopt;
}

}  // namespace mediatap
