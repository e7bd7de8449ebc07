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

  static constexpr Duration kNear = 2s;
  static bool is_far(Timestamp a, Timestamp b) { return abs(a - b) > kNear; }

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
  /// As PacketReader::next_run(). All are near to one another, and to the packet before them.
  std::span<const Frame> next_run(Timestamp from, Timestamp until, std::span<Frame> into) {
    from = std::max(from, until - kNear);
    if (looked_ahead_ || !last_time_ || *last_time_ < from || *last_time_ >= until) {
      return {};
    }
    const std::span<const Frame> run = file_.next_run(from, until, into);
    last_time_ = run.empty() ? *last_time_ : run.back().time;
    return run;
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
