#include "capture/datapath/record_ring.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "capture/datapath/bpf_map.hpp"

namespace mediatap {
namespace {

/// The small ring is given up long before it is full, because a tick or a stall may come next.
constexpr std::int64_t kBusyDivisor = 32;
constexpr Duration kIdleTime = 60s;

}  // namespace

void RecordRing::Deleter::operator()(ring_buffer* reader) const { ring_buffer__free(reader); }

RecordRing::RecordRing(int holder, Sizes sizes, Take take)
    : holder_(holder),
      sizes_{std::min(sizes.idle, sizes.full), sizes.full},
      take_(std::move(take)) {
  resize(sizes_.idle);
}

void RecordRing::drain() {
  if (consume() > sizes_.idle / kBusyDivisor) {
    was_busy_ = true;
    try_to_resize(sizes_.full);
  }
}

void RecordRing::shrink_if_idle(Timestamp now) {
  last_busy_ = std::exchange(was_busy_, false) ? now : last_busy_;
  if (now - last_busy_ > kIdleTime) {
    try_to_resize(sizes_.idle);
  }
}

void RecordRing::try_to_resize(std::uint32_t size) {
  try {
    if (size != size_) {
      resize(size);
    }
  } catch (const std::system_error& error) {
    spdlog::warn("{}; it keeps its {} KiB", error.what(), size_ / 1024);
    sizes_ = {size_, size_};
  }
  if (error_) {
    std::rethrow_exception(std::exchange(error_, nullptr));
  }
}

/// The update returns once no program can have the old ring any more, so no record is lost or
/// overtaken.
void RecordRing::resize(std::uint32_t size) {
  Descriptor map(bpf_map_create(BPF_MAP_TYPE_RINGBUF, "mt_records", 0, 0, size, nullptr));
  const int number = map.get();
  const __u32 only = 0;
  decltype(reader_) reader(map ? ring_buffer__new(number, on_record, this, nullptr) : nullptr);
  if (!reader || bpf_map_update_elem(holder_, &only, &number, BPF_ANY) != 0) {
    throw_errno(fmt::format("cannot make a ring buffer of {} KiB", size / 1024));
  }
  if (reader_) {
    taken_ = 0;
    ring_buffer__consume(reader_.get());
  }
  reader_ = std::move(reader);
  map_ = std::move(map);
  size_ = size;
}

std::int64_t RecordRing::consume() {
  taken_ = 0;
  ring_buffer__consume(reader_.get());
  if (error_) {
    std::rethrow_exception(std::exchange(error_, nullptr));
  }
  return taken_;
}

int RecordRing::on_record(void* self, void* data, std::size_t size) {
  auto& ring = *static_cast<RecordRing*>(self);
  try {
    ring.take_(*static_cast<const mt_record_header*>(data));
  } catch (...) {  // An exception must not cross libbpf's C frames.
    ring.error_ = std::current_exception();
    return -1;
  }
  ring.taken_ += static_cast<std::int64_t>(size);
  return ring.taken_ < ring.size_ ? 0 : -1;
}

}  // namespace mediatap
