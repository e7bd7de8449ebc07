#include "capture/files/read_ahead.hpp"

#include <thread>

#include "mediatap/batch_queue.hpp"

namespace mediatap {
namespace {

/// Most files are opened only for their first packets.
constexpr std::size_t kReadInPlace = std::size_t{1} << 20;

class ReadAhead final : public ByteSource {
 public:
  explicit ReadAhead(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}
  ReadAhead(ReadAhead&&) = delete;
  ~ReadAhead() override { queue_.close(); }

  std::size_t read(std::span<std::uint8_t> into) override {
    if (read_in_place_ < kReadInPlace) {
      const std::size_t size = source_->read(into);
      read_in_place_ += size;
      return size;
    }
    if (!thread_.joinable()) {
      thread_ = std::jthread([this] { fill(); });
    }
    if (rest_.empty() && (rest_ = queue_.take()).empty()) {
      queue_.throw_if_failed();
    }
    const Bytes taken = ByteView(rest_).first(into.size()).bytes();
    std::ranges::copy(taken, into.begin());
    rest_ = rest_.subspan(taken.size());
    return taken.size();
  }

  bool cut_off() const override { return source_->cut_off(); }

 private:
  void fill() {
    try {
      for (auto room = queue_.hand_over(0); !room.empty();) {
        const std::size_t size = source_->read(room);
        room = size > 0 ? queue_.hand_over(size) : std::span<std::uint8_t>();
      }
      queue_.close();
    } catch (...) {
      queue_.close(std::current_exception());
    }
  }

  std::unique_ptr<ByteSource> source_;
  std::size_t read_in_place_ = 0;
  BatchQueue queue_;
  Bytes rest_;
  std::jthread thread_;  // last, so that it has ended before the rest goes
};

}  // namespace

std::unique_ptr<ByteSource> read_ahead(std::unique_ptr<ByteSource> source) {
  return has_second_processor() ? std::make_unique<ReadAhead>(std::move(source))
                                : std::move(source);
}

}  // namespace mediatap
