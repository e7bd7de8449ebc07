#pragma once

#include <algorithm>
#include <array>

#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

/// Finds a frame's first packet without knowing the codec: it follows the previous frame's last.
class FrameStarts {
 public:
  bool is_start(std::int64_t index, RtpTimestamp sent, bool marker) {
    bool starts = std::ranges::count(ends_, static_cast<std::uint32_t>(index - 1)) > 0;
    if (index > highest_) {
      // Where one packet is missing and the last frame is still open, that was its end.
      const std::int64_t reach = highest_ended_ ? 1 : 2;
      starts = highest_ < 0 || (sent != highest_sent_ && index - highest_ <= reach);
      highest_ = index;
      highest_sent_ = sent;
      highest_ended_ = marker;
    }
    if (marker) {
      ends_[next_end_++ % ends_.size()] = static_cast<std::uint32_t>(index);
    }
    return starts;
  }

  /// A packet that takes a number and is part of no frame, such as FEC.
  void pass_over(std::int64_t index) {
    if (index == highest_ + 1) {
      highest_ = index;
    }
  }

 private:
  std::int64_t highest_ = -1;
  RtpTimestamp highest_sent_;
  bool highest_ended_ = false;
  std::uint8_t next_end_ = 0;
  std::array<std::uint32_t, 4> ends_{};  // modulo 2^32
};

}  // namespace mediatap
