#include "history/file/call_recorder.hpp"

#include <fmt/core.h>

#include <utility>

#include "history/file/format.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

/// A long meeting has hundreds, and each takes as much room as a minute of the timeline. Those that
/// matter most end last, so as many again are kept if they lasted for half of the call.
constexpr int kMostStreams = 32;
constexpr Duration kSlack = 1s;
/// More than lie between two `call` events, unless the log has none.
constexpr std::size_t kMostUnsettled = 64;

}  // namespace

void CallRecorder::add(Timestamp time, const StreamEvent& event, Text sensor, HistoryRows& rows) {
  note_time(time, event.ended ? Duration() : from_seconds(event.duration_s), rows);
  if (!event.ended) {
    return add_point(maker_.add(time, event), rows);
  }
  const bool is_long = start_ && 2 * from_seconds(event.duration_s) >= time - *start_;
  if (streams_ >= (is_long ? 2 : 1) * kMostStreams) {
    ++notes_.streams_left_out;
    return;
  }
  ++streams_;
  const StreamIdentity& id = event.id;
  add_detail({row_.call_id, time,
              fmt::format("{} {} {}", id.community_id, id.direction, to_string(id.ssrc)),
              json_line(time, event, sensor)},
             rows);
}

void CallRecorder::add(Timestamp time, const FlowEvent& event, Text /*sensor*/, HistoryRows& rows) {
  note_time(time, from_seconds(event.duration_s), rows);
  add_point(maker_.add(time, event), rows);
}

void CallRecorder::add(Timestamp time, const AlertEvent& event, Text sensor, HistoryRows& rows) {
  note_time(time, {}, rows);
  add_detail({row_.call_id, time, fmt::format("{} {} {}", event.state, event.problem, event.side),
              json_line(time, event, sensor)},
             rows);
}

void CallRecorder::add(Timestamp time, const EvidenceEvent& event, Text sensor, HistoryRows& rows) {
  note_time(time, {}, rows);
  add_detail(
      {row_.call_id, time, fmt::format("evidence {} {} {}", event.problem, event.side, event.age),
       json_line(time, event, sensor)},
      rows);
}

void CallRecorder::add(Timestamp time, const CallEvent& event, Text sensor, HistoryRows& rows) {
  note_time(time, {}, rows);
  if (has_leapt_ && start_) {
    notes_.shift += event.start_time - *start_;
  }
  start_ = event.start_time;
  settle(rows);
  if (event.ended) {
    flush(true, rows);
  }
  rows.calls.insert_or_assign(row_.call_id, HistoryRows::Call::of(time, event, sensor, notes_));
}

void CallRecorder::flush(bool all, HistoryRows& rows) {
  add_point(maker_.take(), rows);
  if (all) {
    settle(rows);
  }
  close_row(rows);
}

void CallRecorder::note_time(Timestamp time, Duration expected, HistoryRows& rows) {
  const Duration passed = time - heard_.value_or(time);
  heard_ = time;
  if (passed < 0s || passed > expected + kSlack) {
    add_point(maker_.take(), rows);
    has_leapt_ = true;
  } else if (unsettled_points_.size() + unsettled_details_.size() > kMostUnsettled) {
    settle(rows);
  }
}

void CallRecorder::settle(HistoryRows& rows) {
  has_leapt_ = false;
  for (const TimelinePoint& point : std::exchange(unsettled_points_, {})) {
    add_point(point, rows);
  }
  for (HistoryRows::Detail& detail : std::exchange(unsettled_details_, {})) {
    add_detail(std::move(detail), rows);
  }
}

void CallRecorder::add_detail(HistoryRows::Detail detail, HistoryRows& rows) {
  if (has_leapt_) {
    unsettled_details_.push_back(std::move(detail));
  } else {
    detail.time -= notes_.shift;
    rows.details.push_back(std::move(detail));
  }
}

void CallRecorder::add_point(const Maybe<TimelinePoint>& point, HistoryRows& rows) {
  if (!point) {
    return;
  }
  if (has_leapt_) {
    return unsettled_points_.push_back(*point);
  }
  TimelinePoint moved = *point;
  moved.second -= std::chrono::round<std::chrono::seconds>(notes_.shift).count();
  if (moved.second < 0 || moved.second == std::exchange(last_second_, moved.second)) {
    return;
  }
  const std::int64_t first = moved.second - moved.second % kSecondsPerRow;
  if (first != row_.second) {
    close_row(rows);
    row_.second = first;
    row_.packed.clear();
  }
  pack(moved, row_.packed);
  is_row_written_ = false;
  if (moved.second == first + kSecondsPerRow - 1) {
    close_row(rows);
  }
}

/// The row is kept, since more points may follow, and the longer row then replaces this one.
void CallRecorder::close_row(HistoryRows& rows) {
  if (!std::exchange(is_row_written_, true)) {
    rows.points.push_back(row_);
  }
}

}  // namespace mediatap
