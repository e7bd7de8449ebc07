#include "analysis/measure/quality/stall_model.hpp"

#include <utility>

namespace mediatap {
namespace {

/// Bounds what a lost packet can have covered, so that a loss beside a pause is no long stall.
constexpr Duration kQuietStep = 100ms;
constexpr Duration kSameStall = 300ms;
/// Later than this without any loss, the sender's clock has stood still.
constexpr Duration kLongestDelay = 5s;

}  // namespace

std::optional<StallModel::Stall> StallModel::add_out_of_turn(Timestamp arrival, RtpTimestamp sent,
                                                             std::uint64_t lost, Duration step,
                                                             Timestamp turn) {
  if (started_ && step < 0s && step > -kLongestDelay) {
    return std::nullopt;  // a later frame has been played
  }
  const Duration late = arrival - turn;
  const bool was_started = std::exchange(started_, true);
  last_sent_ = sent;
  last_turn_ = late > 0s || !was_started ? arrival + buffer_ : std::min(turn, arrival + buffer_);
  if (!was_started || late > kLongestDelay) {
    return std::nullopt;
  }
  const Duration hole = std::min(
      step - usual_step_, static_cast<Duration::rep>(lost) * std::max(usual_step_, kQuietStep));
  if (lost == 0) {
    usual_step_ = std::min(step, kLongestStep);
  }
  const bool by_loss = hole > buffer_;
  const Duration length = std::max(late, Duration{}) + (by_loss ? hole : 0s);
  if (length == 0s) {
    return std::nullopt;
  }
  return Stall{length, by_loss,
               arrival - length - std::exchange(last_stall_, arrival) < kSameStall};
}

}  // namespace mediatap
