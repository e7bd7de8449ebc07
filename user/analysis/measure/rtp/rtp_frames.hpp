#pragma once

#include "analysis/measure/quality/duration_summary.hpp"
#include "analysis/measure/quality/frame_assembler.hpp"
#include "analysis/measure/rtp/frame_starts.hpp"
#include "analysis/measure/webrtc/packet_log.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Puts a stream's packets together into frames, without knowing its codec.
class RtpFrames {
 public:
  /// `is_highest`: no packet with a later number has come. `steps` gets the media time from one
  /// frame to the next.
  std::optional<CompleteFrame> add(const mt_media_record& record, std::int64_t index,
                                   bool is_highest, DurationSummary& steps) {
    const mt_rtp_packet& rtp = record.rtp;
    const RtpTimestamp sent{rtp.timestamp};
    const bool starts = starts_.is_start(index, sent, rtp.marker != 0);
    // Steps are summed with their sign, so that B-frames, which go back, even out.
    if (is_highest && newest_ != sent) {
      const auto previous = std::exchange(newest_, sent);
      const Duration step = kVideoClock.duration_of(sent - previous.value_or(sent));
      if (previous && starts && abs(step) <= kLongestStep) {
        steps.add(step);
      }
    }
    return frames_.add({.arrival = from_unix_ns(record.header.time_ns),
                        .sent = sent,
                        .index = index,
                        .size = rtp.payload_size,
                        .starts_frame = starts,
                        .ends_frame = rtp.marker != 0});
  }

  /// A lost packet has been sent again. It can complete its own frame, and the next.
  std::array<std::optional<CompleteFrame>, 2> add_repaired(const mt_media_record& record,
                                                           const PacketLog::Match& match) {
    const mt_rtp_packet& rtp = record.rtp;
    const Timestamp time = from_unix_ns(record.header.time_ns);
    const auto size = static_cast<std::uint32_t>(rtp.payload_size - PacketLog::kOriginalNumberSize);
    starts_.is_start(match.index, {rtp.timestamp}, rtp.marker != 0);
    return {frames_.add(
                {time, {rtp.timestamp}, match.index, size, match.starts_frame, rtp.marker != 0}),
            match.next_frame ? frames_.add_start({*match.next_frame}, match.index + 1, time)
                             : std::nullopt};
  }

  /// A packet that takes a number and is part of no frame, such as FEC.
  void pass_over(std::int64_t index) { starts_.pass_over(index); }
  /// While the stream may be voice, in which each packet would open a frame and none end it.
  void keep_few_open() { frames_.keep_newest(kFewOpen); }
  void forget_open() { frames_ = {}; }

 private:
  static constexpr std::size_t kFewOpen = 7;
  static constexpr Duration kLongestStep = 2s;

  FrameStarts starts_;
  FrameAssembler frames_;
  std::optional<RtpTimestamp> newest_;
};

}  // namespace mediatap
