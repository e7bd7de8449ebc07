#include "history/file/stopped.hpp"

#include <fmt/core.h>

#include "output/formats/json_line.hpp"

namespace mediatap {

HistoryRows ends_of_stopped(Database& file, Text sensor) {
  HistoryRows ends;
  Timestamp last_point;
  HistoryRows::Notes notes;
  JsonLines events([&](Timestamp time, const Event& event, Text its_sensor) {
    if (const auto* open = std::get_if<CallEvent>(&event)) {
      CallEvent call = *open;
      const std::string summary =
          fmt::format("{} The sensor stopped before the call ended.", call.summary);
      call.ended = true;
      call.summary = summary;
      call.blind_spots.emplace_back("sensor_stopped");
      call.duration_s = std::max(call.duration_s, to_seconds(last_point - call.start_time));
      ends.calls.emplace(call.call_id, HistoryRows::Call::of(time, call, its_sensor, notes));
    } else if (const auto* unended = std::get_if<IncidentEvent>(&event)) {
      IncidentEvent incident = *unended;
      const std::string summary =
          fmt::format("{} The sensor stopped before the incident ended.", incident.summary);
      incident.ended = true;
      incident.summary = summary;
      ends.incidents.push_back(HistoryRows::Incident::of(time, incident, its_sensor));
    }
  });
  file.run(
      "SELECT event, (SELECT max(second) FROM timelines WHERE call = number), shift, "
      "streams_left_out FROM calls JOIN call_events ON call_events.call = number LEFT JOIN "
      "call_notes ON call_notes.call = number WHERE state IN ('live', 'open') AND state = 'live'",
      {}, [&](const Database::Row& row) {
        notes = {row.integer(2) * 1us, row.integer(3)};
        last_point =
            row.integer(1) == 0 ? Timestamp() : Timestamp(row.integer(1) * 1s) + notes.shift;
        events.read(row.text(0));
      });
  file.run(
      "SELECT event FROM incidents WHERE NOT is_over AND json_extract(event, '$.sensor') IN "
      "(SELECT json_extract(event, '$.sensor') FROM health UNION SELECT ?)",
      {sensor}, [&](const Database::Row& row) { events.read(row.text(0)); });
  return ends;
}

}  // namespace mediatap
