#pragma once

#include <optional>
#include <vector>

#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

struct FramePacket {
  Timestamp arrival;
  RtpTimestamp sent;
  std::int64_t index = 0;  ///< the unwrapped sequence number
  std::uint32_t size = 0;
  bool starts_frame = false;
  bool ends_frame = false;
  std::uint32_t frame_packets = 0;  ///< zero unless the packet states it
};

struct CompleteFrame {
  RtpTimestamp sent;
  Timestamp arrival;  ///< of the packet that completed it
  Duration delay;     ///< from its first packet to its last
  std::uint32_t size;
  std::uint32_t packets;
};

/// Collects packets into frames by timestamp. A frame is complete when it has as many packets as
/// they state, or else when no number is missing from its start to its end.
class FrameAssembler {
 public:
  /// Duplicates must be left out.
  std::optional<CompleteFrame> add(const FramePacket& packet);

  /// Forgets all open frames but the newest few.
  void keep_newest(std::size_t frames) {
    if (open_.size() > frames) {
      open_.erase(open_.begin(), open_.end() - static_cast<std::ptrdiff_t>(frames));
    }
  }

  /// A late packet has shown that a frame starts with this one, which came before.
  std::optional<CompleteFrame> add_start(RtpTimestamp sent, std::int64_t index, Timestamp now);

 private:
  struct OpenFrame {
    RtpTimestamp sent;
    std::uint32_t size = 0;
    std::uint32_t packets = 0;
    std::uint32_t stated_packets = 0;
    Timestamp first_arrival;
    std::int64_t start_index = -1;
    std::int64_t end_index = -1;

    bool is_complete() const;
  };

  std::optional<CompleteFrame> close_if_complete(std::vector<OpenFrame>::iterator frame,
                                                 Timestamp now);

  /// Oldest first. It reaches its full size only on a lossy path, and never shrinks.
  std::vector<OpenFrame> open_;
};

}  // namespace mediatap
