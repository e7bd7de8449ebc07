#include "capture/files/decompress.hpp"

#include <fmt/core.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <memory>

#define ZLIB_CONST
#include <zlib.h>

#include "capture/files/read_ahead.hpp"

namespace mediatap {
namespace {

/// Feeds a library's streaming decoder. Several compressed members may follow each other.
class Decompressor : public ByteSource {
 public:
  explicit Decompressor(ByteWindow input) : input_(std::move(input)) {}

  std::size_t read(std::span<std::uint8_t> into) final {
    while (error_.empty()) {
      const Bytes input = input_.peek_some();
      if (input.empty() && complete_) {
        return 0;
      }
      const Step step = decode(input, into);
      input_.consume(step.consumed);
      complete_ = step.complete;
      error_ = step.error;
      // What was decoded before the damage is delivered first.
      if (step.produced > 0 || (input.empty() && error_.empty())) {
        return step.produced;
      }
    }
    throw CaptureError(error_);
  }

  bool cut_off() const final { return !complete_; }

 protected:
  struct Step {
    std::size_t consumed = 0;
    std::size_t produced = 0;
    bool complete = false;
    std::string error;
  };

 private:
  virtual Step decode(Bytes input, std::span<std::uint8_t> output) = 0;

  ByteWindow input_;
  bool complete_ = false;
  std::string error_;
};

class Gzip final : public Decompressor {
 public:
  explicit Gzip(ByteWindow input) : Decompressor(std::move(input)) {
    constexpr int kGzipWindow = MAX_WBITS + 16;
    if (inflateInit2(&stream_, kGzipWindow) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  Gzip(Gzip&&) = delete;
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Step decode(Bytes input, std::span<std::uint8_t> output) override {
    if (stream_.total_in == 0 && !input.empty() && input[0] == 0) {  // padding after a member
      const auto end = std::ranges::find_if(input, [](std::uint8_t byte) { return byte != 0; });
      return {static_cast<std::size_t>(end - input.begin()), 0, true, ""};
    }
    stream_.next_in = input.data();
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = output.data();
    stream_.avail_out = static_cast<uInt>(output.size());
    const int result = inflate(&stream_, Z_NO_FLUSH);
    Step step{input.size() - stream_.avail_in, output.size() - stream_.avail_out,
              result == Z_STREAM_END, ""};
    if (step.complete) {
      inflateReset(&stream_);
    } else if (result != Z_OK && result != Z_BUF_ERROR) {
      step.error = fmt::format("damaged gzip data ({})",
                               stream_.msg != nullptr ? stream_.msg : zError(result));
    }
    return step;
  }

  z_stream stream_{};
};

class Zstd final : public Decompressor {
 public:
  using Decompressor::Decompressor;

 private:
  Step decode(Bytes input, std::span<std::uint8_t> output) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_.get(), &out, &in);
    Step step{in.pos, out.pos, result == 0, ""};
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge) {
      step.error = "its zstd window is over 128 MiB; pipe it through zstd -dc --long=31";
    } else if (ZSTD_isError(result) != 0) {
      step.error = fmt::format("damaged zstd data ({})", ZSTD_getErrorName(result));
    }
    return step;
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

}  // namespace

ByteWindow decompressed(ByteWindow input) {
  const ByteView start(input.peek(4));
  const auto window_of = [may_block = input.may_block()](std::unique_ptr<ByteSource> source) {
    return ByteWindow(may_block ? std::move(source) : read_ahead(std::move(source)));
  };
  if (start.u16(0) == 0x1f8b) {
    return window_of(std::make_unique<Gzip>(std::move(input)));
  }
  const bool skippable_frame = (start.u32(0) & 0xf0ffffff) == 0x502a4d18;  // as pzstd writes first
  if (start.u32(0) == 0x28b52ffd || skippable_frame) {
    return window_of(std::make_unique<Zstd>(std::move(input)));
  }
  return input;
}

}  // namespace mediatap
