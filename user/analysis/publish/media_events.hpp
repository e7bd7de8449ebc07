/// The events that give measurements: of streams, connections and meetings.
#pragma once

#include "analysis/call/call.hpp"
#include "analysis/call/directory.hpp"
#include "analysis/call/meeting/meeting.hpp"
#include "events/event.hpp"

namespace mediatap {

/// The time since the last such event, if it had packets.
void publish_period(EventSink& sink, Timestamp now, Stream& stream, const Call& call);
void publish_period(EventSink& sink, Timestamp now, CallFlow& flow);
/// What is left of that time, and then the totals.
void publish_end(EventSink& sink, Timestamp now, Stream& stream, const Call& call);
void publish_end(EventSink& sink, Timestamp now, CallFlow& flow);
void publish_meeting(EventSink& sink, Timestamp now, Meeting& meeting, bool ended);

/// Writes an event for each packet and frame that it hears of.
class ResearchEvents final : public StreamObserver {
 public:
  ResearchEvents(EventSink& sink, const Directory& directory)
      : sink_(sink), directory_(directory) {}

  void on_packet(const Stream& stream, const mt_media_record& record) override;
  void on_frame(const Stream& stream, const CompleteFrame& frame, Maybe<Duration> jitter) override;

 private:
  StreamIdentity identify(const Stream& stream) const;

  EventSink& sink_;
  const Directory& directory_;
};

}  // namespace mediatap
