#pragma once

#include <vector>

#include "events/field_types.hpp"

namespace mediatap {

struct MeetingEvent {
  bool ended = false;
  Text meeting_id;
  std::vector<Address> clients;
  Count participants = 0;
  double duration_s = 0;
  Text merged_into;

  static void fields(auto& e, auto&& field) {
    field("meeting_id", e.meeting_id, "Unique for this sensor. It is made from the start time.");
    field("clients", e.clients, "The local clients' addresses.");
    field("participants", e.participants,
          "Those who sent media, here or elsewhere, and local clients who only received.");
    field("duration_s", e.duration_s, "From the meeting's first packet to its latest.");
    field("merged_into", e.merged_into,
          "This meeting turned out to be part of that one. No more events carry its identifier.");
  }
};

}  // namespace mediatap
