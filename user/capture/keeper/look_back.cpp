#include "capture/keeper/look_back.hpp"

#include <cstring>

namespace mediatap {

LookBack::LookBack(std::size_t most_bytes)
    : most_blocks_(std::max<std::size_t>(most_bytes / kBlockSize, 2)) {}

void LookBack::add(const mt_packet_record& record) {
  const mt_packet_layout& layout = record.layout;
  const std::uint32_t size =
      std::min<std::uint32_t>(record.size, layout.payload_at + layout.read_bytes + 1);
  if (blocks_.empty() || blocks_.back()->used + room_for(size) >= kBlockSize) {
    start_block();
  }
  Block& block = *blocks_.back();
  std::memcpy(&block.bytes[block.used], &record, kHeadSize + size);
  std::memcpy(&block.bytes[block.used + offsetof(mt_packet_record, size)], &size, sizeof(size));
  block.used += room_for(size);
  block.latest = from_unix_ns(record.header.time_ns);
}

void LookBack::forget_old(Timestamp now) {
  if (!spare_.empty()) {
    spare_.resize(spare_.size() / 2);
  }
  while (!blocks_.empty() && now - blocks_.front()->latest > kLength) {
    drop_block();
  }
}

void LookBack::start_block() {
  if (blocks_.size() == most_blocks_) {
    drop_block();
  }
  if (spare_.empty()) {
    spare_.push_back(std::make_unique<Block>());
  }
  blocks_.push_back(std::move(spare_.back()));
  spare_.pop_back();
  blocks_.back()->used = 0;
}

void LookBack::drop_block() {
  whole_since_ = blocks_.front()->latest;
  spare_.push_back(std::move(blocks_.front()));
  blocks_.pop_front();
  ++first_block_;
}

}  // namespace mediatap
