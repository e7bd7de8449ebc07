#include "capture/files/byte_source.hpp"

#include <cstring>

namespace mediatap {
namespace {

/// Small enough to stay in the processor's cache while it is parsed.
constexpr std::size_t kReadSize = std::size_t{64} * 1024;

}  // namespace

void ByteWindow::refill(std::size_t size) {
  buffer_.resize(std::max({buffer_.size(), size, kReadSize}));
  std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
  end_ -= start_;
  start_ = 0;
  while (end_ < size) {
    const std::size_t got = source_->read(std::span(buffer_).subspan(end_));
    if (got == 0) {
      return;
    }
    end_ += got;
  }
}

}  // namespace mediatap
