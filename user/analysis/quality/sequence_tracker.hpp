#pragma once

#include <array>
#include <optional>

#include "analysis/quality/clock_rate.hpp"

namespace mediatap {

enum class Arrival : std::uint8_t {
  kInOrder,
  kReordered,
  kDuplicate,
  kJump,  ///< far from the sequence so far: a restart, or a stray packet
};

/// Follows RTP sequence numbers through wraps and restarts (RFC 3550, appendix A.1). Unlike the
/// RFC's count, a duplicate does not make up for a lost packet.
class SequenceTracker {
 public:
  struct Result {
    Arrival arrival;
    std::int64_t index;  ///< the number, unwrapped
  };

  Result add(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival) {
    if (highest_ >= whole_from_ && sequence == static_cast<std::uint16_t>(highest_ + 1)) {
      return arrive_at(highest_ + 1, sent, arrival);
    }
    return add_near_gap(sequence, sent, arrival);
  }

  /// Numbers between the lowest and the highest that have not arrived, over all restarts.
  std::uint64_t missing() const { return missing_; }

 private:
  static constexpr std::int64_t kWindow = 1024;

  Result arrive_at(std::int64_t index, RtpTimestamp sent, Timestamp arrival) {
    highest_ = index;
    highest_sent_ = sent;
    highest_arrival_ = arrival;
    jumped_to_.reset();
    return {Arrival::kInOrder, index};
  }
  Result add_near_gap(std::uint16_t sequence, RtpTimestamp sent, Timestamp arrival);
  Result advance(std::int64_t steps, RtpTimestamp sent, Timestamp arrival);
  Result fill(std::int64_t index);
  void restart_at(std::uint16_t sequence);
  /// Returns what the bit was.
  bool mark(std::int64_t index, bool absent);

  std::int64_t highest_ = -1;    // negative until the first packet
  std::int64_t whole_from_ = 0;  // once `highest_` is here, `absent_` is all zero and stays so
  std::uint64_t missing_ = 0;
  Timestamp highest_arrival_;
  RtpTimestamp highest_sent_;
  std::optional<std::uint16_t> jumped_to_;
  std::int64_t lowest_ = 0;
  std::array<std::uint64_t, kWindow / 64> absent_{};
};

}  // namespace mediatap
