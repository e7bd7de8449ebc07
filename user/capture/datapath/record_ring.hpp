#pragma once

#include <exception>
#include <functional>
#include <memory>

#include "events/time.hpp"
#include "mediatap/descriptor.hpp"
#include "mediatap/records.h"

struct ring_buffer;

namespace mediatap {

/// The ring buffer of the BPF programs. It is small while few records come, and has its full size
/// while many do.
class RecordRing {
 public:
  struct Sizes {
    std::uint32_t idle = 0;
    std::uint32_t full = 0;
  };
  using Take = std::function<void(const mt_record_header&)>;

  /// `holder` is the map `mt_ring`.
  RecordRing(int holder, Sizes sizes, Take take);
  RecordRing(RecordRing&&) = delete;
  ~RecordRing() = default;

  /// Hands over the queued records, at most one ring's worth, so that it always returns.
  void drain();
  /// Now and then.
  void shrink_if_idle(Timestamp now);
  bool is_small() const { return size_ < sizes_.full; }

 private:
  struct Deleter {
    void operator()(ring_buffer* reader) const;
  };

  /// Returns the bytes taken.
  std::int64_t consume();
  void resize(std::uint32_t size);
  void try_to_resize(std::uint32_t size);
  static int on_record(void* self, void* data, std::size_t size);

  int holder_;
  Sizes sizes_;
  Take take_;
  std::uint32_t size_ = 0;
  Descriptor map_;
  std::unique_ptr<ring_buffer, Deleter> reader_;
  std::int64_t taken_ = 0;
  std::exception_ptr error_;
  bool was_busy_ = false;
  Timestamp last_busy_;
};

}  // namespace mediatap
