#pragma once

#include "analysis/measure/quality/loss_window.hpp"

namespace mediatap {

/// Sets what an end says that it sends against the media that passes.
class SenderClaims {
 public:
  /// The count of an RTCP sender report. `last_media` is when any from that end last passed, and
  /// `passed` counts all of its packets, which may be media that the monitor cannot read.
  void on_sender_report(std::uint32_t ssrc, std::uint32_t packets, Timestamp time,
                        Timestamp last_media, Count passed) {
    const Duration waited = time - claim_time_;
    if (waited < (ssrc == ssrc_ ? kShortestPeriod : kStale)) {
      return;
    }
    const std::uint32_t sent = packets - packets_;
    if (ssrc == ssrc_ && last_media < claim_time_ && sent >= kFewestPackets &&
        2 * excess(passed, passed_) < sent && sent < kMostPerSecond * (waited / 1s)) {
      shown_at_ = time;
    } else {
      shown_at_ = {};
    }
    ssrc_ = ssrc;
    packets_ = packets;
    passed_ = passed;
    claim_time_ = time;
  }

  /// The other end reports on this stream, which has never passed: it takes another way.
  void on_received_elsewhere(std::uint32_t ssrc) { goes_elsewhere_ |= ssrc == ssrc_; }

  /// Zoom numbers its control messages with its media, so those that pass show what does not.
  void on_numbers(const LossWindow& loss, Timestamp now, Timestamp last_media) {
    if (now - last_media > LossWindow::kSeconds * 1s && loss.second(0).lost > 0 &&
        loss.second(0).lost < loss.share(false).lost / 2 &&
        loss.share(false).lost >= kFewestPackets && loss.share(false).percent() > 50) {
      shown_at_ = now;
    }
  }

  /// It has lately shown that it sends media, and none of that has passed.
  bool sends_unseen(Timestamp now, Timestamp last_media) const {
    return now - shown_at_ < kStale && last_media < shown_at_ &&
           !(goes_elsewhere_ && last_media == Timestamp());
  }

 private:
  static constexpr Duration kShortestPeriod = 2s;
  static constexpr Duration kStale = 12s;
  /// More than keep-alives and comfort noise.
  static constexpr std::uint32_t kFewestPackets = 25;
  static constexpr std::int64_t kMostPerSecond = 100'000;

  std::uint32_t ssrc_ = 0;
  std::uint32_t packets_ = 0;
  Count passed_ = 0;
  Timestamp claim_time_;
  Timestamp shown_at_;
  bool goes_elsewhere_ = false;
};

}  // namespace mediatap
