/// What an RTP stream makes of numbers that are missing.
#include <algorithm>

#include "analysis/call/call.hpp"
#include "analysis/rtp/rtp_stream.hpp"
#include "analysis/signalling/session.hpp"

namespace mediatap {
namespace {

/// Bounds a gap's cost in a call of very many streams.
constexpr std::ptrdiff_t kMostSiblings = 64;
/// A stream that has been quiet so far can start to talk, or to show a moving picture.
constexpr double kLeastVoiceRate = 50;
constexpr double kLeastVideoRate = 300;
/// RTCP's longest interval.
constexpr Duration kPauseIsRecent = 8s;
/// From the signalling of a change until the media follows.
constexpr Duration kTimeToSwitch = 1s;
/// Some senders stop their clock while they are silent, which a receiver takes for jitter.
constexpr Duration kSlip = 200ms;

}  // namespace

boost::container::small_vector<RtpStream*, 4> RtpStream::siblings() const {
  boost::container::small_vector<RtpStream*, 4> found;
  const auto& all = flow().call().streams();
  const auto last = all.rbegin() + std::min(std::ssize(all), kMostSiblings);
  for (auto stream = all.rbegin(); stream != last; ++stream) {
    if (stream->get() != this && (*stream)->direction() == direction() &&
        (*stream)->sequence().has_started()) {
      found.push_back(static_cast<RtpStream*>(stream->get()));
    }
  }
  return found;
}

/// For a packet that does not have the next number, or that ends a pause.
Gap RtpStream::judge(const mt_rtp_packet& rtp, Timestamp time) {
  const Step step = sequence().step_to(rtp.sequence, {rtp.timestamp}, time);
  Gap gap;
  if (jitter_ && peak_rate_ > 0) {
    const bool is_voice = media() == MT_MEDIA_AUDIO;
    const double rate = std::max<double>(peak_rate_, is_voice ? kLeastVoiceRate : kLeastVideoRate);
    gap = judge_by_time(step, {jitter_->clock(), rate, !is_voice});
    clock_has_slipped_ |= abs(jitter_->clock().duration_of(step.ticks) - step.waited) > kSlip;
  }
  if (step.numbers > 1) {
    find_original(rtp, step);
    const int skipped = step.numbers - 1;
    const int excused = repairs_ && !extended_
                            ? skipped
                            : excused_of({key().ssrc, sequence().highest(), skipped,
                                          sequence().highest_arrival(), time});
    if (excused == skipped || (excused > 0 && gap.kind != Gap::Kind::kLeap)) {
      gap = {Gap::Kind::kSkip, step.numbers, excused};
    }
  } else if (step.numbers < 0 && gap.kind == Gap::Kind::kBySize) {
    reorder_depth_ = std::max<int>(reorder_depth_, -step.numbers);
  }
  if (step.numbers == 1 || gap.excused > 0 || gap.kind == Gap::Kind::kLeap) {
    run_start_ = time;
    run_first_ = rtp.sequence;
  }
  return gap;
}

int RtpStream::excused_of(const Hole& hole) const {
  if (reports_ && reports_->paused_at > std::max(hole.from, hole.to - kPauseIsRecent)) {
    return hole.numbers;
  }
  // Its sender went on counting while the media was on hold, or took another path.
  if (const Session* session = flow().call().session();
      session != nullptr && session->sip && hole.to - hole.from >= kTimeToSwitch &&
      session->sip->last_media_change() > hole.from - kTimeToSwitch) {
    return hole.numbers;
  }
  int filled = 0;
  for (const RtpStream* other : siblings()) {
    const bool is_other_media =
        other->repairs_ || (other->media() != media() && other->media() != MT_MEDIA_UNKNOWN &&
                            media() != MT_MEDIA_UNKNOWN);
    filled += filled_by({other->key().ssrc, other->run_first_, other->sequence().highest(),
                         other->run_start_, other->sequence().highest_arrival(), is_other_media},
                        hole);
  }
  return std::min(filled, hole.numbers);
}

/// A stream's first packets are held until it is confirmed, so a sibling may have missed them.
void RtpStream::introduce(const mt_rtp_packet& rtp) {
  for (RtpStream* other : siblings()) {
    if (other->key().ssrc == key().ssrc || (&other->flow() == &flow() && !repairs_)) {
      other->excuse(rtp.sequence);
    }
  }
}

/// A repair stream sends a few of another's packets again, with their own numbers and timestamps.
/// In RIST it has the next SSRC.
void RtpStream::find_original(const mt_rtp_packet& rtp, const Step& step) {
  if (repairs_ || extended_ || static_cast<Count>(step.numbers) < packets() / 2) {
    return;
  }
  for (const RtpStream* other : siblings()) {
    const Step back = other->sequence().step_to(rtp.sequence, {rtp.timestamp}, {});
    const bool has_passed = back.numbers < 0 && back.ticks <= 0 &&
                            kVideoClock.duration_of(-std::int64_t{back.ticks}) <
                                other->last_arrival() - other->start() + 1s;
    if (&other->flow() == &flow() && !other->repairs_ && other->packets() > 2 * packets() &&
        other->codec_.is_media(rtp) && (has_passed || key().ssrc == other->key().ssrc + 1)) {
      repairs_ = Ssrc{other->key().ssrc};
    }
  }
}

/// Without those that may still come, on a path that reorders.
Count RtpStream::settled_missing() const {
  return excess(missing(), sequence().missing_among_last(reorder_depth_ + 1));
}

}  // namespace mediatap
