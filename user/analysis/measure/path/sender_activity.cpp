#include "analysis/measure/path/sender_activity.hpp"

#include <algorithm>

namespace mediatap {
namespace {

struct Habit {
  int fewest_beats;  ///< before it counts as regular. Some phones send STUN only as a call starts.
  double least_patience_s;
};

/// RTCP may slow down to RFC 3550's 5 s, and a random half more, when the media stops.
constexpr EnumArray<Control, Habit, 4> kHabits{{{{1, 8}, {4, 6}, {1, 5}, {3, 6}}}};

/// Two of RTCP's longest intervals, and short enough to tell an operator within 15 s.
constexpr double kUsualPatienceS = 12;
constexpr double kMostPatienceS = 60;
/// Messages closer than this are one beat: Zoom pings on all its ports at once.
constexpr Duration kShortestBeat = 1s;
constexpr Duration kShortPause = 3s;
/// A longer silence was a fault, from which no rhythm is to be learnt.
constexpr Duration kLongestPause = 8s;
/// Media that comes later than this after an RTCP goodbye is a new SSRC's.
constexpr Duration kLongestTrailingMedia = 5s;

}  // namespace

void SenderActivity::hear(Timestamp time) {
  if (const Duration pause = time - last_heard_;
      pause > kShortPause && (pause > pause_ || time - resumed_ > 2 * kLongestPause)) {
    pause_ = pause;
    resumed_ = time;
  }
  if (time - last_heard_ > kLongestPause) {
    for (Rhythm& rhythm : rhythms_) {
      rhythm.last = time;
    }
  }
  last_heard_ = std::max(last_heard_, time);
}

void SenderActivity::on_media(Timestamp time) {
  hear(time);
  last_media_ = std::max(last_media_, time);
  if (time > goodbye_ + kLongestTrailingMedia) {
    goodbye_ = {};
  }
}

void SenderActivity::on_control(Control kind, Timestamp time) {
  hear(time);
  last_control_ = time;
  Rhythm& rhythm = rhythms_[kind];
  if (rhythm.beats == 0) {
    rhythm = {.last = time, .beats = 1};
  } else if (time - rhythm.last >= kShortestBeat) {
    const auto gap_s = static_cast<float>(to_seconds(time - rhythm.last));
    rhythm = {time, std::max(gap_s, rhythm.longest_s * 0.95F),
              static_cast<std::uint8_t>(std::min(rhythm.beats + 1, 100))};
  }
}

Maybe<Duration> SenderActivity::patience() const {
  double least_s = kMostPatienceS;
  for (const Control kind : {Control::kRtcp, Control::kStun, Control::kPing, Control::kFeedback}) {
    const Rhythm& rhythm = rhythms_[kind];
    if (rhythm.beats < kHabits[kind].fewest_beats) {
      continue;
    }
    const double gap_s = std::max<double>(rhythm.longest_s, to_seconds(last_heard_ - rhythm.last));
    // One message may be lost without harm.
    const double two_gaps_s = rhythm.beats > 1 ? 2 * gap_s + 0.5 : kUsualPatienceS;
    // RTCP's interval grows on hold, where there is no hurry either.
    const bool holds = kind == Control::kRtcp && last_heard_ - last_media_ > kShortPause;
    const double floor_s = holds ? kUsualPatienceS : kHabits[kind].least_patience_s;
    least_s =
        std::min(least_s, std::max(std::clamp(two_gaps_s, floor_s, kUsualPatienceS), 1.5 * gap_s));
  }
  return least_s < kMostPatienceS ? Maybe<Duration>(from_seconds(least_s)) : std::nullopt;
}

}  // namespace mediatap
