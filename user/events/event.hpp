#pragma once

#include <bitset>
#include <variant>

#include "events/alert_event.hpp"
#include "events/call_event.hpp"
#include "events/evidence_event.hpp"
#include "events/flow_event.hpp"
#include "events/meeting_event.hpp"
#include "events/registration_event.hpp"
#include "events/research_events.hpp"
#include "events/stats_event.hpp"
#include "events/stream_event.hpp"
#include "events/streaming_event.hpp"

namespace mediatap {

/// It rises only if a field changes its meaning or its type, or goes.
inline constexpr Count kFormatVersion = 1;

using Event = std::variant<CallEvent, StreamEvent, FlowEvent, MeetingEvent, AlertEvent,
                           StreamingEvent, StatsEvent, FrameEvent, PacketEvent, IncidentEvent,
                           LinkEvent, RegistrationEvent, EvidenceEvent>;

enum class EventType : std::uint8_t {
  kStream,
  kStreamEnd,
  kFlow,
  kFlowEnd,
  kMeeting,
  kMeetingEnd,
  kAlert,
  kStreaming,
  kStreamingEnd,
  kStats,
  kCall,
  kCallEnd,
  kIncident,
  kIncidentEnd,
  kLink,
  kRegistration,
  kEvidence,
  // Only on request.
  kFrame,
  kPacket,
};

struct EventTypeInfo {
  Text name;
  Text when;
  Event (*blank)();
};

/// Indexed by EventType.
std::span<const EventTypeInfo> event_types();
EventType type_of(const Event& event);
inline Text name_of(EventType type) { return event_types()[static_cast<std::size_t>(type)].name; }
std::optional<EventType> event_type_named(Text name);

/// Calls `field(name, member, description)` for each of the event's fields.
void for_each_field(auto& event, auto&& field) {
  std::visit([&](auto& e) { std::remove_cvref_t<decltype(e)>::fields(e, field); }, event);
}

class EventTypeSet {
 public:
  EventTypeSet() = default;
  EventTypeSet(std::initializer_list<EventType> types) {
    for (const EventType type : types) {
      add(type);
    }
  }
  /// What is written unless `--events` says otherwise.
  static EventTypeSet usual();

  void add(EventType type) { bits_.set(static_cast<std::size_t>(type)); }
  bool has(EventType type) const { return bits_[static_cast<std::size_t>(type)]; }

 private:
  std::bitset<32> bits_;
};

class EventSink {
 public:
  virtual ~EventSink() = default;
  virtual void write(Timestamp time, const Event& event) = 0;
  /// Called once, after the last event.
  virtual void finish() {}
};

/// Writes to one sink, and to a second unless that is null.
struct BothSinks final : EventSink {
  BothSinks(EventSink& one, EventSink* other) : first(one), second(other) {}

  void write(Timestamp time, const Event& event) override {
    first.write(time, event);
    if (second != nullptr) {
      second->write(time, event);
    }
  }
  void finish() override {
    first.finish();
    if (second != nullptr) {
      second->finish();
    }
  }

  EventSink& first;
  EventSink* second;
};

struct DiscardEvents final : EventSink {
  void write(Timestamp /*time*/, const Event& /*event*/) override {}
};

}  // namespace mediatap
