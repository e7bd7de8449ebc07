#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace mediatap {

class Stream;

/// Finds a stream by the number that the datapath gave it. The numbers are consecutive, so this is
/// an array, and several times as fast as the look-up by key that a miss falls back on.
class StreamCache {
 public:
  Stream* find(std::uint32_t number) const {
    const Slot& slot = slots_[index_of(number)];
    return slot.number == number ? slot.stream : nullptr;
  }
  void remember(std::uint32_t number, Stream& stream) {
    slots_[index_of(number)] = {&stream, number};
  }
  /// Forgets all, and makes room for this many streams and some more.
  void reset(std::size_t streams) {
    slots_.assign(std::bit_ceil(std::max(2 * streams, kFewestSlots)), {});
  }

 private:
  static constexpr std::size_t kFewestSlots = 1024;

  struct Slot {
    Stream* stream = nullptr;
    std::uint32_t number = 0;
  };

  std::size_t index_of(std::uint32_t number) const { return number & (slots_.size() - 1); }

  std::vector<Slot> slots_{kFewestSlots};  // a power of two
};

}  // namespace mediatap
