#pragma once

#include "analysis/measure/quality/frame_assembler.hpp"
#include "analysis/measure/quality/stall_model.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// The stall model, with what Zoom's per-hop clock and counter add: they tell a sender's pause from
/// the network's, and this hop's fault from an earlier one's.
class ZoomPlayout {
 public:
  struct Stall : StallModel::Stall {
    bool explained;  ///< by loss or delay on this hop
  };

  ZoomPlayout(mt_media media, ClockRate clock, Duration buffer);

  /// `last` is the packet that completed the frame, and `index` its unwrapped sequence number.
  std::optional<Stall> add(const CompleteFrame& frame, const mt_zoom_media& last,
                           std::int64_t index);
  void restart() { previous_.reset(); }

 private:
  struct Played {
    Timestamp arrival;
    std::int64_t index;
    std::uint32_t hop_clock_ms;
    std::uint32_t hop_lost;
  };

  bool by_hop_clock_;
  StallModel model_;
  std::optional<Played> previous_;
  Duration hop_delay_{};  // above the hop's recent lowest
};

}  // namespace mediatap
