#include "analysis/measure/codec/codec_tracker.hpp"

#include <algorithm>
#include <vector>

#include "analysis/measure/codec/match.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kWindowSize = 48;
/// A slow stream's window is judged once it has this many, and is some seconds old.
constexpr std::size_t kSlowWindowSize = 16;
constexpr int kSlowWindowAgeS = 3;
/// After a window that named nothing new. It bounds the cost of an encrypted stream.
constexpr int kRestPackets = 400;
/// Frames in a row, of another type, that make it the stream's.
constexpr int kRunToTakeOver = 4;
/// A packet from inside a frame fits nearly any codec, so a window takes few from each.
constexpr int kMiddlesPerFrame = 2;

constexpr std::uint8_t kG722 = 9;
constexpr std::uint8_t kComfortNoise = 13;
constexpr std::uint8_t kFirstDynamicType = 35;
constexpr int kEventSize = 4;    // RFC 4733
constexpr int kLongestTag = 16;  // of SRTP
constexpr int kLargestSecureEvent = kEventSize + kLongestTag;
constexpr int kLargestNoise = 13;  // RFC 3389, at its usual order

bool may_be_event_or_noise(const mt_rtp_packet& rtp, int largest) {
  return rtp.payload_type == kComfortNoise ||
         (rtp.payload_type >= kFirstDynamicType && rtp.payload_size <= largest);
}

}  // namespace

/// A codec that cannot be named is taken for a wideband one if its clock is.
Maybe<Impairment> CodecTracker::Verdict::voice() const {
  if (codec != nullptr) {
    return codec->voice;
  }
  constexpr std::uint32_t kWidebandHz = 16'000;
  const Impairment stand_in = clock_hz >= kWidebandHz ? kWidebandStandIn : Impairment{};
  return media == MT_MEDIA_AUDIO && clock_hz != kVideoClock.hz() ? Maybe<Impairment>(stand_in)
                                                                 : std::nullopt;
}

void CodecTracker::add(const mt_rtp_packet& rtp, Timestamp arrival, bool follows) {
  if (!is_media(rtp) && !takes_over(rtp)) [[unlikely]] {
    has_last_ &= follows && last_.marked;  // FEC follows its frame
    was_interrupted_ = true;
    return;
  }
  other_run_ = 0;
  ++current_.packets;
  has_real_media_ = has_real_media_ || !may_be_event_or_noise(rtp, kEventSize);
  clock_.add(arrival, {rtp.timestamp});
  const bool adjacent = has_last_ && follows;
  const auto step =
      static_cast<std::int32_t>(rtp.timestamp - std::exchange(last_timestamp_, rtp.timestamp));
  event_repeats_ += step == 0 && rtp.payload_size <= kLargestSecureEvent ? 1 : 0;
  if (rtp.payload_type == kG722 && adjacent) [[unlikely]] {
    follow_g722_clock(step);
  }
  if (adjacent && last_is_whole_) {
    last_.step = step;
    examine(last_);
  }
  last_.assign(rtp);
  last_.starts_frame = step != 0;

  has_last_ = true;
  last_is_whole_ = adjacent;
}

/// RFC 3551 stamps G.722 at 8 kHz, a tick for each byte. Some senders count its 16,000 samples.
void CodecTracker::follow_g722_clock(std::int32_t step) {
  constexpr std::uint8_t kPacketsInARow = 3;
  const bool counts_samples = step >= 2 * (last_.size() - kLongestTag) && step <= 2 * last_.size();
  const std::uint32_t hz = counts_samples ? 16'000 : 8000;
  other_clock_run_ = hz != current_.clock_hz ? other_clock_run_ + 1 : 0;
  if (other_clock_run_ == kPacketsInARow) {
    current_.clock_hz = hz;
  }
}

/// A telephone event repeats its timestamp, so even in SRTP it never makes a run.
bool CodecTracker::takes_over(const mt_rtp_packet& rtp) {
  if (has_type_ && may_be_event_or_noise(rtp, kLargestNoise)) {
    return false;
  }
  if (rtp.payload_type != other_type_) {
    other_run_ = 0;
  }
  other_run_ += rtp.timestamp != other_timestamp_ ? 1 : 0;
  other_type_ = rtp.payload_type;
  other_timestamp_ = rtp.timestamp;
  if (has_real_media_ && other_run_ < kRunToTakeOver) {
    return false;
  }
  start_type(rtp.payload_type);
  return true;
}

void CodecTracker::start_type(std::uint8_t payload_type) {
  conclude(true);
  retire();
  current_ = {.codec = codec_of_static_type(payload_type), .payload_type = payload_type};
  if (current_.codec != nullptr) {
    current_.media = current_.codec->media;
    current_.clock_hz = current_.codec->clock_hz;
  }
  has_type_ = true;
  has_last_ = false;
  settled_ = current_.codec != nullptr &&  // unless it has variants to look for
             std::ranges::count(codec_table(), int{payload_type}, &Codec::payload_type) == 1;
  is_final_ = settled_ && current_.codec->fits == nullptr && payload_type != kG722 &&
              payload_type != kComfortNoise;
  rest_ = 0;
  event_repeats_ = 0;
  clock_ = {};
  window_.clear();
}

void CodecTracker::adopt(const SignalledFormat& format) {
  if (!has_type_ || codec_of_static_type(current_.payload_type) != nullptr) {
    return;
  }
  if (format.codec == nullptr || current_.codec == nullptr ||
      current_.codec->name != format.codec->name) {
    current_.codec = format.codec;
  }
  current_.media = format.media;
  current_.clock_hz = format.clock_hz;
  current_.is_signalled = true;
  settled_ = false;
}

inline void CodecTracker::examine(const Sample& sample) {
  if (window_.empty()) {
    const Codec* codec = current_.codec;
    if (rest_ > 0) {
      --rest_;
      return;
    }
    if (settled_ && (codec->fits == nullptr || codec->fits(sample))) {
      return;
    }
  }
  add_to_window(sample);
}

void CodecTracker::add_to_window(const Sample& sample) {
  if (window_.empty()) {
    window_.reserve(kWindowSize);
    window_age_s_ = 0;
  }
  const bool is_middle = !sample.starts_frame && sample.step == 0;
  middles_ = is_middle ? std::min(middles_, std::uint8_t{kMiddlesPerFrame}) + 1 : 0;
  if (middles_ > kMiddlesPerFrame) {
    return;
  }
  window_.push_back(sample);
  if (window_.size() == kWindowSize) {
    decide(false);
  }
}

void CodecTracker::conclude(bool final) {
  ++window_age_s_;
  if (has_only_events()) {
    return;
  }
  if (!window_.empty() &&
      (final || (window_.size() >= kSlowWindowSize && window_age_s_ >= kSlowWindowAgeS))) {
    decide(final);
  }
  if (current_.is_signalled) {
    return;
  }
  if (current_.codec == nullptr || current_.codec->clock_hz == 0) {
    current_.clock_hz = clock_.standard_hz(final).value_or(current_.clock_hz);
  }
  if (current_.codec == nullptr && current_.clock_hz != 0 &&
      current_.clock_hz != kVideoClock.hz()) {
    current_.media = MT_MEDIA_AUDIO;
  }
}

/// Key presses under an SSRC of their own: tiny packets that mostly repeat their timestamp.
bool CodecTracker::has_only_events() const {
  return current_.codec == nullptr && 2 * Count{event_repeats_} > current_.packets;
}

void CodecTracker::decide(bool final) {
  if (has_only_events()) {
    return window_.clear();
  }
  const auto measured_hz = clock_.standard_hz(final);
  const Codec* before = current_.codec;
  const Codec* inside = match_redundant(window_, measured_hz);
  const Codec* found = inside != nullptr ? inside : match_codec(window_, measured_hz);
  if (current_.is_signalled) {
    settled_ = found != nullptr && before != nullptr && found->name == before->name;
    current_.codec = settled_ ? found : before;
  } else if (found != nullptr) {
    // A payload type keeps its meaning, so other evidence must be stronger to rename it.
    const bool renames = settled_ && found->name != before->name;
    if (!renames || found->basis <= before->basis) {
      if (renames) {
        retire();
      }
      current_.codec = found;
      current_.media = found->media;
      current_.clock_hz = found->clock_hz != 0 ? found->clock_hz : measured_hz.value_or(0);
    }
    settled_ = true;
  } else if (before == nullptr && measured_hz.value_or(kVideoClock.hz()) == kVideoClock.hz()) {
    // MPEG audio also has a 90 kHz clock, but neither marks frames nor splits them.
    const bool splits_frames = std::ranges::count(window_, 0, &Sample::step) > 0;
    if (marks_frames(window_) && (measured_hz || splits_frames)) {
      current_.media = MT_MEDIA_VIDEO;
    }
  }
  // Early windows follow at once: the clock may not have been measured yet.
  rest_ = current_.codec == before && current_.packets >= kRestPackets ? kRestPackets : 0;
  window_ = std::vector<Sample>();  // gives the memory back
}

void CodecTracker::retire() {
  if (current_.packets > 0) {
    longest_earlier_.edit() = Verdict(overall());
  }
  current_.packets = 0;
}

}  // namespace mediatap
