#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "mediatap/byte_view.hpp"

namespace mediatap {

/// The input is not a capture, or is damaged. The message does not name the file.
class CaptureError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// It holds no packets, so nothing is lost by passing over it.
class NotACapture : public CaptureError {
 public:
  using CaptureError::CaptureError;
};

class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// Returns zero only at the end.
  virtual std::size_t read(std::span<std::uint8_t> into) = 0;
  /// After the end: whether it came in the middle of compressed data.
  virtual bool cut_off() const { return false; }
  /// A read can wait for ever, as on a pipe.
  virtual bool may_block() const { return false; }
};

/// Lets a parser look at the next bytes of a source in place.
class ByteWindow {
 public:
  explicit ByteWindow(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  /// The next `size` bytes, or fewer at the end. Valid until the next call that looks.
  Bytes peek(std::size_t size) {
    if (end_ - start_ < size) [[unlikely]] {
      refill(size);
      size = std::min(size, end_ - start_);
    }
    return {buffer_.data() + start_, size};
  }
  /// All that is at hand, which is nothing only at the end.
  Bytes peek_some() {
    peek(1);
    return at_hand();
  }
  /// The same without reading on, so it may be nothing.
  Bytes at_hand() const { return {buffer_.data() + start_, end_ - start_}; }
  /// Passes over bytes that a peek has shown.
  void consume(std::size_t size) { start_ += size; }

  bool cut_off() const { return source_->cut_off(); }
  bool may_block() const { return source_->may_block(); }

 private:
  void refill(std::size_t size);

  std::unique_ptr<ByteSource> source_;
  std::vector<std::uint8_t> buffer_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

}  // namespace mediatap
