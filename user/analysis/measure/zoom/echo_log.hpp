#pragma once

#include <memory>

#include "events/field_types.hpp"

namespace mediatap {

/// When the packets with recent values of a sender's clock passed the monitor. It remembers as far
/// back as the receiver's echoes turn out to reach.
class EchoLog {
 public:
  /// Clocks tick in steps of up to 10 ms, and an echo involves two.
  static constexpr Duration kClockStep = 20ms;

  void add(std::uint32_t clock_ms, Timestamp time);
  /// Since the last packet with exactly this clock.
  Maybe<Duration> age_of(std::uint32_t clock_ms, Timestamp now);

 private:
  /// Six bytes, because each stream has a log.
  struct [[gnu::packed]] Entry {
    std::uint16_t clock_ms;  // modulo 2^16, which is over a minute
    std::uint32_t time_us;   // modulo 2^32, which is over an hour
  };

  void make_room(std::uint16_t capacity);

  // NOLINTNEXTLINE(*-avoid-c-arrays): a vector would divide by six for each packet.
  std::unique_ptr<Entry[]> entries_;  // a ring once it is full
  Entry first_of_clock_{};
  std::uint16_t newest_ = 0;
  std::uint16_t size_ = 0;
  std::uint16_t capacity_ = 0;  // a power of two
};

}  // namespace mediatap
