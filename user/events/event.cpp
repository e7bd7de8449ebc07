#include "events/event.hpp"

#include <algorithm>
#include <array>

namespace mediatap {
namespace {

template <class E>
Event open() {
  return E{};
}

template <class E>
Event ended() {
  E event;
  event.ended = true;
  return event;
}

constexpr auto kTypes = std::to_array<EventTypeInfo>({
    {"stream", "Each interval, for each RTP stream that had packets.", open<StreamEvent>},
    {"stream_end", "A stream's totals, after 30 s of silence or at the end of the input.",
     ended<StreamEvent>},
    {"flow", "Each interval, for each connection of a call that had packets.", open<FlowEvent>},
    {"flow_end", "A connection's totals, after 30 s of silence or at its end.", ended<FlowEvent>},
    {"meeting", "When a Zoom meeting is first known, and when it changes.", open<MeetingEvent>},
    {"meeting_end", "When the last of a meeting's connections has ended.", ended<MeetingEvent>},
    {"alert",
     "A problem starts or ends. An end has the evidence at its worst. The connection is the one "
     "that shows the problem most.",
     open<AlertEvent>},
    {"streaming", "A flow's video verdict changes. Figures run from its start.",
     open<StreamingEvent>},
    {"streaming_end", "A flow of 100 kB or more to the client has closed, or been idle for 120 s.",
     ended<StreamingEvent>},
    {"stats", "The sensor's own health, every 10 s and last. Counts run from its start.",
     open<StatsEvent>},
    {"call",
     "When a call is first known, when its verdict changes, and every 10 s while it has media.",
     open<CallEvent>},
    {"call_end",
     "A call's totals, after SIP's goodbye, after 30 s of silence, or at the end of the input.",
     ended<CallEvent>},
    {"incident", "Three or more clients have the same trouble at once; on change, and every 10 s.",
     open<IncidentEvent>},
    {"incident_end", "Fewer have had it for 10 s.", ended<IncidentEvent>},
    {"link",
     "Every 10 s in which there was traffic: the load of each uplink, or without `--wan` of all "
     "links.",
     open<LinkEvent>},
    {"registration", "A telephone's or a trunk's state changes.", open<RegistrationEvent>},
    {"evidence",
     "Seconds of a call that have counted as trouble, just before its next `call` event.",
     open<EvidenceEvent>},
    {"frame", "Each complete frame, if named in `--events`.", open<FrameEvent>},
    {"packet", "Each RTP packet, if named in `--events`.", open<PacketEvent>},
});

using enum EventType;

EventType type_of_one(const CallEvent& event) { return event.ended ? kCallEnd : kCall; }
EventType type_of_one(const StreamEvent& event) { return event.ended ? kStreamEnd : kStream; }
EventType type_of_one(const StatsEvent& /*event*/) { return kStats; }
EventType type_of_one(const StreamingEvent& event) {
  return event.ended ? kStreamingEnd : kStreaming;
}
EventType type_of_one(const FlowEvent& event) { return event.ended ? kFlowEnd : kFlow; }
EventType type_of_one(const MeetingEvent& event) { return event.ended ? kMeetingEnd : kMeeting; }
EventType type_of_one(const IncidentEvent& event) { return event.ended ? kIncidentEnd : kIncident; }
EventType type_of_one(const LinkEvent& /*event*/) { return kLink; }
EventType type_of_one(const RegistrationEvent& /*event*/) { return kRegistration; }
EventType type_of_one(const EvidenceEvent& /*event*/) { return kEvidence; }
EventType type_of_one(const AlertEvent& /*event*/) { return kAlert; }
EventType type_of_one(const FrameEvent& /*event*/) { return kFrame; }
EventType type_of_one(const PacketEvent& /*event*/) { return kPacket; }

}  // namespace

std::span<const EventTypeInfo> event_types() { return kTypes; }

EventType type_of(const Event& event) {
  return std::visit([](const auto& one) { return type_of_one(one); }, event);
}

std::optional<EventType> event_type_named(Text name) {
  const auto* found = std::ranges::find(kTypes, name, &EventTypeInfo::name);
  if (found == kTypes.end()) {
    return std::nullopt;
  }
  return static_cast<EventType>(found - kTypes.begin());
}

EventTypeSet EventTypeSet::usual() {
  EventTypeSet set;
  for (std::size_t type = 0; type < static_cast<std::size_t>(kFrame); ++type) {
    set.add(static_cast<EventType>(type));
  }
  return set;
}

}  // namespace mediatap
