#pragma once

#include <array>
#include <memory>
#include <optional>

#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

enum class Arrival : std::uint8_t {
  kInOrder,
  kReordered,
  kDuplicate,
  kJump,  ///< far from the sequence so far: a restart, or a stray packet
};

/// From the highest packet so far to another.
struct Step {
  int numbers = 0;
  std::int32_t ticks = 0;
  Duration waited{};
};

/// What a step that is not to the next number means.
struct Gap {
  enum class Kind : std::uint8_t {
    kBySize,  ///< nothing more is known, so RFC 3550's limits decide
    kSkip,    ///< the sender went on by `numbers`, and `excused` of those between are not lost
    kLeap,    ///< the sender has started anew
  };

  Kind kind = Kind::kBySize;
  std::int64_t numbers = 0;
  std::int64_t excused = 0;
};

/// Follows RTP sequence numbers through wraps and restarts (RFC 3550, appendix A.1). Unlike the
/// RFC's count, a duplicate does not make up for a lost packet.
class SequenceTracker {
 public:
  struct Result {
    Arrival arrival;
    std::int64_t index;  ///< the number, unwrapped
  };

  Result add(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival, const Gap& gap = {}) {
    return is_next(sequence) ? add_next(sent, arrival) : add_near_gap(sequence, sent, arrival, gap);
  }
  /// It is the next number, and nothing else has to be looked at.
  bool is_next(std::uint16_t sequence) const {
    return has_started() && sequence == static_cast<std::uint16_t>(highest_ + 1) &&
           (sequence % kWordBits != 0 || !absent_);
  }
  Result add_next(RtpTimestamp sent, Timestamp arrival) {
    return arrive_at(highest_ + 1, sent, arrival);
  }
  Step step_to(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival) const {
    return {static_cast<std::int16_t>(sequence - highest_), sent - highest_sent_,
            arrival - highest_arrival_};
  }
  bool is_missing(std::uint16_t sequence) const {
    return is_absent(highest_ + step_to(sequence, {}, {}).numbers);
  }
  /// If this recent number is missing, it has passed in another stream and is so no longer.
  void excuse(std::uint16_t sequence);

  bool has_started() const { return highest_ >= 0; }
  std::uint16_t highest() const { return static_cast<std::uint16_t>(highest_); }
  RtpTimestamp highest_sent() const { return highest_sent_; }
  Timestamp highest_arrival() const { return highest_arrival_; }

  /// Numbers between the lowest and the highest that have not arrived, over all restarts.
  std::uint64_t missing() const { return missing_; }
  /// Those among the highest `numbers`, as far as the window reaches.
  std::uint64_t missing_among_last(std::int64_t numbers) const;
  /// Numbers that were skipped and are not lost, though a receiver may think so.
  std::uint64_t excused() const { return excused_; }

  static constexpr std::int64_t kWindow = 1024;

 private:
  /// A word of the bitmap is cleared as the numbers enter it, so the bitmap is twice the window.
  static constexpr std::int64_t kWordBits = 64;
  static constexpr std::int64_t kBits = 2 * kWindow;

  Result arrive_at(std::int64_t index, RtpTimestamp sent, Timestamp arrival) {
    highest_ = index;
    highest_sent_ = sent;
    highest_arrival_ = arrival;
    jumped_to_.reset();
    return {Arrival::kInOrder, index};
  }
  Result add_near_gap(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival, const Gap& gap);
  Result jump(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival);
  Result advance(std::int64_t steps, RtpTimestamp sent, Timestamp arrival,
                 std::int64_t excused = 0);
  bool is_absent(std::int64_t index) const;
  Result fill(std::int64_t index);
  void restart_at(std::uint16_t sequence);
  /// Returns what the bit was.
  bool mark(std::int64_t index, bool absent);

  std::int64_t highest_ = -1;  // negative until the first packet
  std::uint64_t missing_ = 0;
  Timestamp highest_arrival_;
  RtpTimestamp highest_sent_;
  std::optional<std::uint16_t> jumped_to_;
  std::int64_t lowest_ = 0;
  std::uint64_t excused_ = 0;
  std::unique_ptr<std::array<std::uint64_t, kBits / kWordBits>>
      absent_;  // null until there is a gap
};

}  // namespace mediatap
