#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "events/time.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// The headers of the latest packets of all calls, in the order in which they came. Adding one is
/// a copy and no look-up, since nearly all are never asked for.
class LookBack {
 public:
  /// Rises with each packet.
  using Place = std::uint64_t;

  /// 15 s, and as long as a fault takes to show in two RTCP reports and to be believed.
  static constexpr Duration kLength = 35s;

  explicit LookBack(std::size_t most_bytes);

  void add(const mt_packet_record& record);
  void forget_old(Timestamp now);

  Place begin() const { return first_block_ * kBlockSize; }
  /// From then on, it has every packet.
  Timestamp whole_since() const { return whole_since_; }
  /// Hands over the packets from that place on, and returns the place after them.
  Place for_each(Place from, auto&& take) const {
    from = std::max(from, begin());
    for (std::size_t index = from / kBlockSize - first_block_; index < blocks_.size(); ++index) {
      const Block& block = *blocks_[index];
      const Place start = (first_block_ + index) * kBlockSize;
      for (from = std::max(from, start); from < start + block.used;) {
        const auto& record = *reinterpret_cast<const mt_packet_record*>(&block.bytes[from - start]);
        take(record);
        from += room_for(record.size);
      }
    }
    return from;
  }

 private:
  static constexpr std::size_t kBlockSize = std::size_t{128} << 10;
  static constexpr std::size_t kHeadSize = offsetof(mt_packet_record, bytes);

  struct Block {
    std::size_t used = 0;
    Timestamp latest;
    alignas(mt_packet_record) std::array<std::uint8_t, kBlockSize> bytes{};
  };

  static std::size_t room_for(std::size_t size) { return (kHeadSize + size + 7) / 8 * 8; }
  void start_block();
  void drop_block();

  std::size_t most_blocks_;
  std::deque<std::unique_ptr<Block>> blocks_;
  std::vector<std::unique_ptr<Block>> spare_;  // so that a steady load takes no new pages
  std::uint64_t first_block_ = 0;
  Timestamp whole_since_;
};

}  // namespace mediatap
