#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "capture/files/packet_reader.hpp"

namespace mediatap {

using ByteCount = std::atomic<std::uint64_t>;

/// "-" is standard input. `bytes_read` follows the reading, and must outlive the source.
std::unique_ptr<ByteSource> open_file(const std::string& path, ByteCount& bytes_read);

/// Looks at the first bytes, so it is not for a pipe.
bool is_capture_file(const std::string& path);

/// One capture file, or standard input for "-". Its errors name it.
class CaptureFile {
 public:
  explicit CaptureFile(const std::string& path);

  /// False at the end. A cut-off last packet is only a warning.
  bool next(CapturedPacket& packet) {
    try {
      if (reader_->next(packet)) {
        ++packets_;
        return true;
      }
    } catch (const CaptureError& error) {
      fail(error);
    }
    warn_if_cut_off();
    return false;
  }
  /// As PacketReader::next_run().
  std::span<const Frame> next_run(Timestamp from, Timestamp until, std::span<Frame> into) {
    const std::size_t count = reader_->next_run(from, until, into);
    packets_ += count;
    return into.first(count);
  }
  /// How far into the file, as stored, reading has come.
  std::uint64_t bytes_read() const { return *bytes_read_; }
  std::set<std::string> interface_names() const { return reader_->interface_names(); }

 private:
  [[noreturn]] void fail(const CaptureError& error) const;
  void warn_if_cut_off() const;

  std::string name_;
  std::unique_ptr<ByteCount> bytes_read_ = std::make_unique<ByteCount>();
  std::unique_ptr<PacketReader> reader_;
  std::uint64_t packets_ = 0;
};

}  // namespace mediatap
