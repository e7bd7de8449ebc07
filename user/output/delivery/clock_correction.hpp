#pragma once

#include "events/event.hpp"

namespace mediatap {

/// Moves every time in an event by as much as the system's clock has been set.
///
/// Live, all is measured by a clock that never steps. The system's may at any time, above all on a
/// gateway that boots without one and then asks NTP.
class ClockCorrection final : public EventSink {
 public:
  explicit ClockCorrection(EventSink& next) : next_(next) {}

  /// `drift`: how far the system's clock is now ahead of the one that measures.
  void follow(Duration drift);

  void write(Timestamp time, const Event& event) override;
  void finish() override { next_.finish(); }

 private:
  EventSink& next_;
  Duration drift_{};
  Maybe<Duration> proposed_;
  Count steps_ = 0;
};

}  // namespace mediatap
