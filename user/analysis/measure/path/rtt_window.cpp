#include "analysis/measure/path/rtt_window.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mediatap {
namespace {

/// Among this many acknowledgements, at least one was sent without delay.
constexpr int kFewestTcpSamples = 5;
/// One step in the delay, however large, is latency and not jitter.
constexpr Duration kLargestChange = 150ms;

}  // namespace

void RttWindow::add(RttSample sample) {
  Duration& lowest = sample.source == RttSource::kTcp ? lowest_by_tcp_ : lowest_;
  lowest = std::min(lowest, sample.value);
  if (sample.source == RttSource::kTcp) {
    ++tcp_samples_;
    return;
  }
  if (latest_ && seconds_without_ < kSecondsUntilTcp) {
    // As RFC 3550's jitter, but twice as quick, since there are only a few samples a second.
    variation_ += (std::min(abs(sample.value - *latest_), kLargestChange) - variation_) / 8;
    seconds_covered_ = std::max(seconds_covered_, seconds_without_);
  }
  const auto ms = static_cast<float>(to_ms(sample.value));
  if (latest_) {  // one sample alone may be too low by mistake
    floor_ms_ = std::min(floor_ms_, std::max(ms, static_cast<float>(to_ms(*latest_))));
  }
  if (sample.source != RttSource::kStun) {  // nine of those span too long to show one queue
    recent_ms_[samples_++ % recent_ms_.size()] = ms;
  }
  latest_ = sample.value;
  seconds_without_ = 0;
}

Maybe<Duration> RttWindow::tcp_stand_in() const {
  return seconds_without_ >= kSecondsUntilTcp && lowest_by_tcp_ != kNoSample
             ? Maybe<Duration>(lowest_by_tcp_)
             : std::nullopt;
}

/// A queue keeps the order, so neighbouring packets share most of its swing, and the variation
/// between them shows little of it. Medians leave out a lone spike and a lone step.
double RttWindow::restless_queue_ms() const {
  constexpr Duration kSteady = 3ms;
  if (variation_ < kSteady || samples_ < recent_ms_.size()) {
    return 0;
  }
  const auto median = [](auto values) {
    std::ranges::nth_element(values, values.begin() + values.size() / 2);
    return values[values.size() / 2];
  };
  auto changes = recent_ms_;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    changes[i] = std::abs(recent_ms_[i] - recent_ms_[(i + 1) % changes.size()]);
  }
  return median(changes) < to_ms(kSteady) ? 0 : median(recent_ms_) - floor_ms_;
}

RoundTripReading RttWindow::close_second() {
  RoundTripReading reading{.seconds = std::exchange(seconds_covered_, 1)};
  if (lowest_ != kNoSample) {
    reading.lowest = lowest_;
    reading.variation_ms = to_ms(variation_);
    reading.queue_ms = restless_queue_ms();
  } else if (const auto by_tcp = tcp_stand_in()) {
    latest_ = by_tcp;
    reading.lowest = tcp_samples_ >= kFewestTcpSamples ? by_tcp : std::nullopt;
  }
  reading.latest = latest_;
  seconds_without_ = std::min(seconds_without_ + 1, kSecondsUntilTcp);
  lowest_ = lowest_by_tcp_ = kNoSample;
  tcp_samples_ = 0;
  return reading;
}

}  // namespace mediatap
