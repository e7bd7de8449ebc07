#include "capture/files/capture_file.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>

#include <memory>

#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

/// It reads, and does not map. Mapping would save at most 3% of the time, and a file that shrinks
/// would raise a signal.
class FileSource final : public ByteSource {
 public:
  FileSource(const std::string& path, ByteCount& bytes_read)
      : file_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)),
        bytes_read_(bytes_read) {
    if (!file_) {
      throw_errno("cannot open " + path);
    }
  }

  std::size_t read(std::span<std::uint8_t> into) override {
    const ssize_t got = TEMP_FAILURE_RETRY(::read(file_.get(), into.data(), into.size()));
    if (got < 0) {
      throw CaptureError(std::generic_category().message(errno));
    }
    bytes_read_ += static_cast<std::size_t>(got);
    return static_cast<std::size_t>(got);
  }

  bool may_block() const override { return lseek(file_.get(), 0, SEEK_CUR) < 0; }

 private:
  Descriptor file_;
  ByteCount& bytes_read_;
};

}  // namespace

std::unique_ptr<ByteSource> open_file(const std::string& path, ByteCount& bytes_read) {
  return std::make_unique<FileSource>(path, bytes_read);
}

bool is_capture_file(const std::string& path) {
  ByteCount bytes_read = 0;
  return starts_like_a_capture(open_file(path, bytes_read));
}

CaptureFile::CaptureFile(const std::string& path) : name_(path == "-" ? "standard input" : path) {
  try {
    reader_ = open_packets(open_file(path, *bytes_read_));
  } catch (const NotACapture& error) {
    throw NotACapture(fmt::format("{}: {}", name_, error.what()));
  } catch (const CaptureError& error) {
    throw CaptureError(fmt::format("{}: {}", name_, error.what()));
  }
}

void CaptureFile::fail(const CaptureError& error) const {
  throw CaptureError(fmt::format("{}: {}, after {} packets", name_, error.what(), packets_));
}

void CaptureFile::warn_if_cut_off() const {
  if (reader_->cut_off()) {
    spdlog::warn("{}: the file is cut off after {} whole packets", name_, packets_);
  }
}

}  // namespace mediatap
