#include "analysis/measure/zoom/playout.hpp"

namespace mediatap {
namespace {

/// Quiet audio sends every 100 ms and a thumbnail several times a second.
constexpr Duration kPause = 500ms;

}  // namespace

/// A new slide is paced out over a second or more, which nobody sees as a stall. So a screen is
/// timed from when its packets were sent, not from when its picture was taken.
ZoomPlayout::ZoomPlayout(mt_media media, ClockRate clock, Duration buffer)
    : by_hop_clock_(media == MT_MEDIA_SCREEN),
      model_(by_hop_clock_ ? ClockRate{1000} : clock, buffer) {}

std::optional<ZoomPlayout::Stall> ZoomPlayout::add(const CompleteFrame& frame,
                                                   const mt_zoom_media& last, std::int64_t index) {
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
  if (!stall) {
    return std::nullopt;
  }
  return Stall{*stall, stall->by_loss || hop_delay_ > std::max<Duration>(stall->length, 100ms)};
}

}  // namespace mediatap
