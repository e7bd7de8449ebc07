#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "capture/files/capture_file.hpp"

namespace mediatap {

/// A capture file in which a lone wrong timestamp is replaced by its neighbour's. Such a time would
/// end every stream, and put the rest of its file out of order among other files.
class SteadyFile {
 public:
  explicit SteadyFile(const std::string& path) : file_(path) {}

  static bool is_far(Timestamp a, Timestamp b) { return abs(a - b) > 2s; }

  /// As CaptureFile::next().
  [[gnu::always_inline]] bool next(CapturedPacket& packet) {
    if (!(looked_ahead_ ? take_ahead(packet) : file_.next(packet))) {
      return false;
    }
    if (last_time_ && is_far(packet.time, *last_time_)) {
      check_leap(packet, *last_time_);
    }
    last_time_ = packet.time;
    return true;
  }
  std::uint64_t bytes_read() const { return file_.bytes_read(); }
  std::set<std::string> interface_names() const { return file_.interface_names(); }

 private:
  void check_leap(CapturedPacket& packet, Timestamp before);
  void look_ahead();
  bool take_ahead(CapturedPacket& packet);

  CaptureFile file_;
  std::optional<Timestamp> last_time_;
  bool looked_ahead_ = false;
  std::optional<CapturedPacket> ahead_;  // empty at the end
  std::exception_ptr damage_ahead_;
  std::vector<std::uint8_t> copied_bytes_;
};

}  // namespace mediatap
