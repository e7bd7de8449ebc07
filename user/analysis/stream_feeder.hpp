#pragma once

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>
#include <vector>

#include "analysis/call/prefetch.hpp"
#include "analysis/measure/stream/stream.hpp"

namespace mediatap {

/// Hands media records to their streams, as fast as memory allows.
///
/// The datapath numbers its streams consecutively, so an array finds most of them. The state of a
/// crowd is seldom in the processor's cache, so there each record waits a turn while it is fetched.
///
/// The number is only a hint. A packet that meets its stream's entry in the instant of removal may
/// read the number of the entry that takes over that memory, so the key decides.
class StreamFeeder {
 public:
  /// `find` gives the stream where the array does not have it.
  explicit StreamFeeder(std::function<Stream&(const mt_media_record&)> find)
      : find_(std::move(find)) {}

  void feed(const mt_media_record& record) {
    const Slot& slot = slot_of(record);
    if (is_crowded_ || !slot.holds(record)) [[unlikely]] {
      return feed_in_turn(record);
    }
    hand_over(*slot.stream, record);
  }

  /// Hands over the record that waits. All else that happens to streams must do this first.
  void flush() {
    if (waiting_stream_ != nullptr) {
      hand_over(*std::exchange(waiting_stream_, nullptr), waiting_record_);
    }
  }

  /// After a flush: forgets the streams that have `gone`, and makes room for this many and more.
  void tidy(std::vector<const Stream*> gone, std::size_t streams) {
    is_crowded_ = streams > kCrowd;
    if (const std::size_t size = std::bit_ceil(std::max(2 * streams, kFewestSlots));
        size > slots_.size() || 4 * size < slots_.size()) {
      slots_.assign(size, {});
      slot_mask_ = size - 1;
    } else if (!gone.empty()) {
      std::ranges::sort(gone);
      for (Slot& slot : slots_) {
        if (slot.stream != nullptr && std::ranges::binary_search(gone, slot.stream)) {
          slot = {};
        }
      }
    }
  }

 private:
  static constexpr std::size_t kFewestSlots = 1024;

  /// What their packets touch fills half of a second-level cache of 512 kB.
  static constexpr std::size_t kCrowd = 300;

  struct Slot {
    Stream* stream = nullptr;
    std::uint32_t number = 0;

    bool holds(const mt_media_record& record) const {
      return stream != nullptr && number == record.stream_number;
    }
  };

  Slot& slot_of(const mt_media_record& record) { return slots_[record.stream_number & slot_mask_]; }

  [[gnu::noinline]] void feed_in_turn(const mt_media_record& record) {
    Slot& slot = slot_of(record);
    if (slot.holds(record)) {
      // Stream and each class derived from it keep what a packet touches at their start.
      prefetch<320>(slot.stream);
      prefetch<512>(reinterpret_cast<const char*>(slot.stream) + sizeof(Stream));
    }
    flush();
    if (!slot.holds(record)) {
      slot = {&find_(record), record.stream_number};
    }
    waiting_stream_ = slot.stream;
    waiting_record_ = record;
    if (!is_crowded_) {
      flush();
    }
  }

  [[gnu::always_inline]] void hand_over(Stream& stream, const mt_media_record& record) {
    KeyEqual()(stream.key(), stream_key_of(record)) ? stream.add(record) : hand_over_by_key(record);
  }

  [[gnu::noinline]] void hand_over_by_key(const mt_media_record& misnumbered) {
    mt_media_record record = misnumbered;
    slot_of(record) = {};
    record.stream_packets = 0;  // which may be the other's too
    find_(record).add(record);
  }

  std::function<Stream&(const mt_media_record&)> find_;
  std::vector<Slot> slots_{kFewestSlots};  // a power of two
  std::size_t slot_mask_ = kFewestSlots - 1;
  bool is_crowded_ = false;
  Stream* waiting_stream_ = nullptr;
  mt_media_record waiting_record_{};
};

}  // namespace mediatap
