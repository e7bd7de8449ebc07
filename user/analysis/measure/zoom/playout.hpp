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
  [[gnu::always_inline]] inline std::optional<Stall> add(const CompleteFrame& frame,
                                                         const mt_zoom_media& last,
                                                         std::int64_t index);
  void restart() { previous_.reset(); }

 private:
  /// Quiet audio sends every 100 ms and a thumbnail several times a second.
  static constexpr Duration kPause = 500ms;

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

inline std::optional<ZoomPlayout::Stall> ZoomPlayout::add(const CompleteFrame& frame,
                                                          const mt_zoom_media& last,
                                                          std::int64_t index) {
  const Played now{frame.arrival, index, last.hop_clock_ms, last.hop_lost};
  const Played before = previous_.value_or(now);
  const Duration sent_apart =
      static_cast<std::int32_t>(now.hop_clock_ms - before.hop_clock_ms) * 1ms;
  const bool hop_lost = now.hop_lost > before.hop_lost;
  if (!previous_ || (sent_apart > kPause && !hop_lost)) {
    model_.restart();
  }
  if (!previous_ || index > before.index) {
    previous_ = now;
    // The leak makes a lasting rise the new normal.
    hop_delay_ = std::max<Duration>(
        hop_delay_ - hop_delay_ / 64 + (now.arrival - before.arrival) - sent_apart, 0s);
  }
  // Zoom skips numbers on purpose, so a gap counts only if the hop lost something meanwhile.
  const std::int64_t lost = hop_lost ? index - before.index - frame.packets : 0;
  const auto stall =
      model_.add(frame.arrival, by_hop_clock_ ? RtpTimestamp{last.hop_clock_ms} : frame.sent,
                 static_cast<std::uint64_t>(std::max<std::int64_t>(lost, 0)));
  if (!stall) [[likely]] {
    return std::nullopt;
  }
  return Stall{*stall, stall->by_loss || hop_delay_ > std::max<Duration>(stall->length, 100ms)};
}

}  // namespace mediatap
