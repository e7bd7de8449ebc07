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
/// The datapath numbers its streams consecutively, so an array finds most of them. Their state is
/// seldom in the processor's cache, so each record waits for one turn while that is fetched.
///
/// The number is only a hint. A packet that meets its stream's entry in the instant of removal may
/// read the number of the entry that takes over that memory, so the key decides.
class StreamFeeder {
 public:
  /// `find` gives the stream where the array does not have it.
  explicit StreamFeeder(std::function<Stream&(const mt_media_record&)> find)
      : find_(std::move(find)) {}

  void feed(const mt_media_record& record) {
    Slot& slot = slot_of(record);
    const bool is_known = slot.stream != nullptr && slot.number == record.stream_number;
    if (is_known) {
      // Stream and each class derived from it keep what a packet touches at their start.
      prefetch<320>(slot.stream);
      prefetch<512>(reinterpret_cast<const char*>(slot.stream) + sizeof(Stream));
    }
    flush();
    if (!is_known || slot.stream == nullptr) {
      slot = {&find_(record), record.stream_number};
    }
    waiting_stream_ = slot.stream;
    waiting_record_ = record;
  }

  /// Hands over the record that waits. All else that happens to streams must do this first.
  void flush() {
    if (Stream* stream = std::exchange(waiting_stream_, nullptr)) {
      if (!KeyEqual()(stream->key(), stream_key_of(waiting_record_))) [[unlikely]] {
        slot_of(waiting_record_) = {};
        stream = &find_(waiting_record_);
        waiting_record_.stream_packets = 0;  // which may be the other's too
      }
      stream->add(waiting_record_);
    }
  }

  /// Forgets the streams that have `gone`, and makes room for this many and some more.
  void tidy(std::vector<const Stream*> gone, std::size_t streams) {
    if (const std::size_t size = std::bit_ceil(std::max(2 * streams, kFewestSlots));
        size > slots_.size() || 4 * size < slots_.size()) {
      slots_.assign(size, {});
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

  struct Slot {
    Stream* stream = nullptr;
    std::uint32_t number = 0;
  };

  Slot& slot_of(const mt_media_record& record) {
    return slots_[record.stream_number & (slots_.size() - 1)];
  }

  std::function<Stream&(const mt_media_record&)> find_;
  std::vector<Slot> slots_{kFewestSlots};  // a power of two
  Stream* waiting_stream_ = nullptr;
  mt_media_record waiting_record_{};
};

}  // namespace mediatap
