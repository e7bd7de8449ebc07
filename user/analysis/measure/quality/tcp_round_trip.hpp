#pragma once

#include <optional>
#include <vector>

#include "events/time.hpp"

namespace mediatap {

/// Times one direction's TCP segments against their acknowledgements.
class TcpRoundTrip {
 public:
  void on_segment(std::uint32_t sequence, std::uint32_t length, Timestamp time) {
    if (length == 0) {
      return;
    }
    // After a retransmission, no outstanding segment's acknowledgement is a clean round trip.
    if (next_ && is_before(sequence, *next_)) {
      outstanding_.clear();
    } else if (outstanding_.size() < kMaxOutstanding) {
      outstanding_.push_back({sequence + length, time});
    }
    if (!next_ || is_before(*next_, sequence + length)) {
      next_ = sequence + length;
    }
  }

  std::optional<Duration> on_acknowledgement(std::uint32_t acknowledged, Timestamp time) {
    std::optional<Duration> sample;
    std::erase_if(outstanding_, [&](const Segment& segment) {
      if (segment.end == acknowledged && time >= segment.time) {
        sample = time - segment.time;
      }
      return !is_before(acknowledged, segment.end);
    });
    return sample;
  }

 private:
  static constexpr std::size_t kMaxOutstanding = 16;

  struct Segment {
    std::uint32_t end;
    Timestamp time;
  };

  static bool is_before(std::uint32_t a, std::uint32_t b) {
    return static_cast<std::int32_t>(a - b) < 0;
  }

  std::optional<std::uint32_t> next_;
  std::vector<Segment> outstanding_;
};

}  // namespace mediatap
