#include "history/file/rows.hpp"

#include <fmt/ranges.h>

#include "history/call_query.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

template <class Row>
void move_onto(std::vector<Row>& list, std::vector<Row>& more) {
  list.insert(list.end(), std::make_move_iterator(more.begin()),
              std::make_move_iterator(more.end()));
}

}  // namespace

HistoryRows::Call HistoryRows::Call::of(Timestamp time, const CallEvent& event, Text sensor,
                                        Notes notes) {
  return {
      .sensor = std::string(sensor),
      .client = event.connection.client.ip,
      .name = std::string(event.client_name),
      .service = std::string(event.service),
      .verdict = std::string(event.verdict),
      .coverage = std::string(event.coverage),
      .side = std::string(event.side),
      .place = std::string(event.place),
      .uplink = std::string(event.uplink),
      .previous_uplink = std::string(event.previous_uplink),
      .outcome = std::string(event.sip.outcome),
      .asserted_caller = searchable_number(event.sip.asserted_caller),
      .unusable_s = event.unusable_time_s.value_or(0),
      .troubled_s = event.troubled_time_s,
      .began = event.start_time,
      .ended = end_of(event),
      .heard = time,
      .is_over = event.ended,
      .event = json_line(time, event, sensor),
      .parties = {std::string(event.sip.call_id), searchable_number(event.sip.caller),
                  searchable_number(event.sip.callee), event.sip.reached_nobody()},
      .notes = notes,
      .cause = std::string(event.cause.name),
      .incident = std::string(event.incident_id),
      .troubled_spans = fmt::format("{:.0f}", fmt::join(numbers_in(event.troubled_spans), " "))};
}

HistoryRows::Incident HistoryRows::Incident::of(Timestamp time, const IncidentEvent& event,
                                                Text sensor) {
  return {std::string(event.incident_id), time, event.ended, json_line(time, event, sensor)};
}

void HistoryRows::append(HistoryRows later) {
  later.calls.merge(calls);
  calls = std::move(later.calls);
  move_onto(details, later.details);
  move_onto(points, later.points);
  move_onto(health, later.health);
  move_onto(incidents, later.incidents);
  move_onto(loads, later.loads);
  move_onto(registrations, later.registrations);
}

std::size_t HistoryRows::cut_to(std::size_t most) {
  const std::size_t before = size();
  const auto cut = [&](auto& list) {
    const std::size_t excess = size() - std::min(size(), most);
    list.erase(list.begin(),
               std::next(list.begin(), static_cast<std::ptrdiff_t>(std::min(excess, list.size()))));
  };
  cut(points);
  cut(health);
  cut(loads);
  cut(details);
  cut(registrations);
  cut(incidents);
  cut(calls);
  return before - size();
}

}  // namespace mediatap
