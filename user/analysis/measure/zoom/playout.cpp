#include "analysis/measure/zoom/playout.hpp"

namespace mediatap {

/// A new slide is paced out over a second or more, which nobody sees as a stall. So a screen is
/// timed from when its packets were sent, not from when its picture was taken.
ZoomPlayout::ZoomPlayout(mt_media media, ClockRate clock, Duration buffer)
    : by_hop_clock_(media == MT_MEDIA_SCREEN),
      model_(by_hop_clock_ ? ClockRate{1000} : clock, buffer) {}

}  // namespace mediatap
