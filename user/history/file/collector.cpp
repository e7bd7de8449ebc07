#include "history/file/collector.hpp"

#include <fmt/core.h>

#include "history/call_query.hpp"
#include "history/file/format.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

/// A long meeting has hundreds, and each takes as much room as a minute of the timeline.
constexpr int kMostStreams = 32;

template <class Row>
void move_onto(std::vector<Row>& list, std::vector<Row>& more) {
  list.insert(list.end(), std::make_move_iterator(more.begin()),
              std::make_move_iterator(more.end()));
}

}  // namespace

HistoryRows::Call HistoryRows::Call::of(Timestamp time, const CallEvent& event, Text sensor) {
  return {.sensor = std::string(sensor),
          .client = event.connection.client.ip,
          .name = std::string(event.client_name),
          .service = std::string(event.service),
          .verdict = std::string(event.verdict),
          .troubled_s = event.troubled_time_s,
          .began = event.start_time,
          .ended = end_of(event),
          .heard = time,
          .is_over = event.ended,
          .event = json_line(time, event, sensor),
          .parties = {std::string(event.sip.call_id), searchable_number(event.sip.caller),
                      searchable_number(event.sip.callee), event.sip.reached_nobody()}};
}

void HistoryRows::append(HistoryRows later) {
  later.calls.merge(calls);
  calls = std::move(later.calls);
  move_onto(details, later.details);
  move_onto(points, later.points);
  move_onto(health, later.health);
  move_onto(incidents, later.incidents);
  move_onto(loads, later.loads);
  latest = std::max(latest, later.latest);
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
  cut(incidents);
  cut(calls);
  return before - size();
}

void HistoryCollector::add(Timestamp time, const Event& event, Text sensor) {
  rows.latest = time;
  const auto add_detail = [&](Text call_id, std::string key) {
    rows.details.push_back(
        {std::string(call_id), time, std::move(key), json_line(time, event, sensor)});
  };
  if (const auto* stream = std::get_if<StreamEvent>(&event);
      stream != nullptr && !stream->id.call_id.empty()) {
    Course& course = course_of(stream->id.call_id, time);
    if (!stream->ended) {
      add(course, course.maker.add(time, *stream));
    } else if (++course.streams <= kMostStreams) {
      add_detail(stream->id.call_id, fmt::format("{} {} {}", stream->id.community_id,
                                                 stream->id.direction, to_string(stream->id.ssrc)));
    }
  } else if (const auto* flow = std::get_if<FlowEvent>(&event);
             flow != nullptr && !flow->ended && !flow->call_id.empty()) {
    Course& course = course_of(flow->call_id, time);
    add(course, course.maker.add(time, *flow));
  } else if (const auto* alert = std::get_if<AlertEvent>(&event)) {
    add_detail(alert->call_id, fmt::format("{} {} {}", alert->state, alert->problem, alert->side));
  } else if (const auto* incident = std::get_if<IncidentEvent>(&event)) {
    rows.incidents.push_back({std::string(incident->incident_id), time, incident->ended,
                              json_line(time, event, sensor)});
  } else if (const auto* link = std::get_if<LinkEvent>(&event)) {
    rows.loads.push_back({time, std::string(sensor), link->duration_s, link->up_bitrate_bps,
                          link->down_bitrate_bps});
  } else if (const auto* call = std::get_if<CallEvent>(&event)) {
    rows.calls.insert_or_assign(std::string(call->call_id),
                                HistoryRows::Call::of(time, *call, sensor));
    if (const auto found = courses_.find(call->call_id); call->ended && found != courses_.end()) {
      add(found->second, found->second.maker.take());
      close_row(found->second);
      courses_.erase(found);
    }
  }
}

void HistoryCollector::sweep(bool all) {
  boost::unordered::erase_if(courses_, [&](auto& entry) {
    Course& course = entry.second;
    const Duration silence = abs(rows.latest - course.heard);
    if (all || silence > kSecondsPerRow * 1s) {
      add(course, course.maker.take());
      close_row(course);
    }
    return all || silence > 10min;
  });
}

HistoryCollector::Course& HistoryCollector::course_of(Text call_id, Timestamp time) {
  auto found = courses_.find(call_id);
  if (found == courses_.end()) {
    found = courses_.emplace(call_id, Course{.row = {std::string(call_id)}}).first;
  }
  found->second.heard = time;
  return found->second;
}

void HistoryCollector::add(Course& course, const Maybe<TimelinePoint>& point) {
  if (!point) {
    return;
  }
  const std::int64_t first = point->second - point->second % kSecondsPerRow;
  if (first != course.row.second) {
    close_row(course);
    course.row.second = first;
  }
  pack(*point, course.row.packed);
  if (point->second == first + kSecondsPerRow - 1) {
    close_row(course);
  }
}

void HistoryCollector::close_row(Course& course) {
  if (!course.row.packed.empty()) {
    rows.points.push_back(course.row);
    course.row.packed.clear();
  }
}

}  // namespace mediatap
