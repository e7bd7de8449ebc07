#include "output/calls/stand_in_calls.hpp"

#include <algorithm>
#include <utility>

#include "events/call_id.hpp"
#include "output/calls/alert_words.hpp"

namespace mediatap {
namespace {

constexpr Duration kEventInterval = 10s;
/// Longer than the events of one call's end lie apart. A log of alerts alone never ends a call.
constexpr Duration kAfterItsEnd = 150s;
constexpr Duration kLongestCall = 24h;
/// A Zoom connection has no meeting for its first seconds.
constexpr Duration kSameCall = 5s;
/// Below this, a Zoom connection whose media cannot be read is taken for control or a web page.
constexpr Count kFewestCallBytes = 1'000'000;
/// The analysis's own bounds.
constexpr double kLowestGoodMos = 3.6;
constexpr double kHighestPoorMos = 3.5;
constexpr double kHighestBadMos = 2.5;

void add_loss(CallEvent::Loss& to, const CallEvent::Loss& more) {
  to = {to.packets + more.packets, FlowEvent::sum(to.lost, more.lost),
        FlowEvent::sum(to.lost_beyond, more.lost_beyond)};
}

CallEvent::Loss loss_of(const FlowEvent::Direction& way) {
  return {way.packets_lost ? way.packets : 0, way.packets_lost, way.packets_lost_beyond};
}

}  // namespace

void StandInCalls::write(Timestamp time, const Event& event) {
  // One line with a wrong time must not end every call, so it takes two that agree.
  const bool is_confirmed = abs(time - std::exchange(now_, time)) < kLongestCall;
  if (is_confirmed && abs(time - last_pruned_) > kEventInterval) {
    last_pruned_ = time;
    end_old_calls(time, false);
  }
  Event named = event;
  Call* call = std::visit([&](auto& one) { return add(time, one); }, named);
  if (call != nullptr && time >= call->next_event) {
    publish(time, *call, false);
  }
  next_.write(time, named);
}

void StandInCalls::finish() {
  end_old_calls(now_, true);
  next_.finish();
}

/// A plain RTP call is one connection, as its alerts were. Zoom's is a client's part in a meeting.
StandInCalls::Call* StandInCalls::find_old(const Clues& clues) {
  Call* found = nullptr;
  const std::string connection(clues.connection.community_id);
  const auto [first, last] = old_by_client_.equal_range(clues.connection.client.ip);
  for (auto entry = first; entry != last; ++entry) {
    Call& call = *entry->second;
    if (abs(now_ - call.last_event) > kLongestCall) {
      continue;
    }
    if (!call.meeting_id.empty() && !clues.meeting_id.empty()) {
      if (call.meeting_id == clues.meeting_id) {
        return &call;
      }
    } else if (call.open.contains(connection)) {
      return &call;
    } else if (call.app == "zoom" && clues.app == "zoom" &&
               call.server.ip == clues.connection.server.ip &&
               clues.start < call.start + from_seconds(call.duration_s) + kSameCall) {
      found = &call;
    }
  }
  return found;
}

StandInCalls::Call& StandInCalls::call_of(const Clues& clues, Timestamp time) {
  const Connection& connection = clues.connection;
  const bool is_old = clues.call_id.empty();
  Call* call = is_old ? find_old(clues) : nullptr;
  if (call == nullptr) {
    const std::string id(is_old ? CallId(connection.client, connection.server, time).text()
                                : clues.call_id);
    const auto [entry, is_new] = calls_.try_emplace(id);
    call = &entry->second;
    if (is_new) {
      *call = {.id = id,
               .client = connection.client,
               .server = connection.server,
               .transport = std::string(connection.transport),
               .community_id = std::string(connection.community_id),
               .app = std::string(clues.app),
               .start = clues.start};
      if (is_old) {
        old_by_client_.emplace(connection.client.ip, call);
      }
    }
  }
  if (!clues.meeting_id.empty()) {
    call->meeting_id = clues.meeting_id;
  }
  call->is_call |= !is_old || !clues.meeting_id.empty() || clues.app != "zoom";
  call->start = std::min(call->start, clues.start);
  call->last_event = time;
  call->open.try_emplace(std::string(connection.community_id));
  return *call;
}

StandInCalls::Call* StandInCalls::add(Timestamp time, StreamEvent& event) {
  StreamIdentity& id = event.id;
  Call& call = call_of({id.call_id,
                        {id.client(), id.server(), id.transport, id.community_id},
                        id.app,
                        event.meeting_id,
                        time - from_seconds(event.duration_s)},
                       time);
  id.call_id = call.id;
  call.is_call = call.is_readable = true;
  call.duration_s =
      std::max(call.duration_s, event.ended ? event.duration_s : to_seconds(time - call.start));
  if (event.ended && event.voice.mos) {
    call.mos = std::min(call.mos.value_or(5), *event.voice.mos);
  }
  return &call;
}

StandInCalls::Call* StandInCalls::add(Timestamp time, FlowEvent& event) {
  if (event.in_call == false) {
    return nullptr;
  }
  const Connection& connection = event.connection;
  Call& call = call_of({event.call_id, connection, event.app, event.meeting_id,
                        time - from_seconds(event.duration_s)},
                       time);
  event.call_id = call.id;
  call.service = event.service;
  // An end comes some time after the last packet, and its totals replace the intervals'.
  call.duration_s =
      std::max(call.duration_s, event.ended ? event.duration_s : to_seconds(time - call.start));
  const std::string name(connection.community_id);
  Totals& totals = event.ended ? call.ended : call.open.at(name);
  add_loss(totals.up, loss_of(event.up));
  add_loss(totals.down, loss_of(event.down));
  totals.bytes += event.up.bytes + event.down.bytes;
  call.is_call |= totals.bytes >= kFewestCallBytes;
  call.is_readable |= event.media_readable == true;
  if (const Count packets = event.up.packets + event.down.packets;
      packets > call.busiest && (event.to_client.typical_ms || event.to_server.typical_ms)) {
    call.busiest = packets;
    call.rtt_client_ms = event.to_client.typical_ms;
    call.rtt_server_ms = event.to_server.typical_ms;
  }
  if (event.ended) {
    call.open.erase(name);
  }
  return &call;
}

StandInCalls::Call* StandInCalls::add(Timestamp time, AlertEvent& event) {
  const Timestamp start = time - from_seconds(event.duration_s.value_or(0));
  Call& call = call_of({event.call_id, event.connection, event.app, event.meeting_id, start}, time);
  event.call_id = call.id;
  call.service = event.service;
  call.is_call = true;
  call.next_event = {};
  call.duration_s = std::max(call.duration_s, to_seconds(time - call.start));
  std::erase_if(call.alerts, [&](const Alert& alert) {
    return !alert.end && alert.problem == event.problem && alert.side == event.side;
  });
  if (event.withdrawn != true && !call.is_told) {
    call.alerts.push_back({std::string(event.problem), std::string(event.side),
                           std::string(event.direction), complaint_of(event).figure, start,
                           event.state == "end" ? Maybe<Timestamp>(time) : std::nullopt});
  }
  return &call;
}

StandInCalls::Call* StandInCalls::add(Timestamp time, const CallEvent& event) {
  if (!event.call_id.empty()) {
    Call& call = call_of({event.call_id, event.connection, event.app, {}, event.start_time}, time);
    call.is_told = true;
    call.awaits_end = !event.ended;
    if (event.ended) {
      call.open.clear();
    }
  }
  return nullptr;
}

StandInCalls::Call* StandInCalls::add(Timestamp /*time*/, const MeetingEvent& event) {
  for (const Address& client : event.clients) {
    const auto [first, last] = old_by_client_.equal_range(client);
    for (auto entry = first; entry != last && !event.merged_into.empty(); ++entry) {
      if (entry->second->meeting_id == event.meeting_id) {
        entry->second->meeting_id = event.merged_into;
      }
    }
  }
  return nullptr;
}

void StandInCalls::publish(Timestamp time, Call& call, bool ended) {
  if (call.is_told || !call.is_call) {
    return;
  }
  call.next_event = time + kEventInterval;
  CallEvent event{.ended = ended,
                  .call_id = call.id,
                  .connection = {call.client, call.server, call.transport, call.community_id},
                  .app = call.app,
                  .service = call.service.empty() ? call.app : call.service,
                  .meeting_id = call.meeting_id,
                  .start_time = call.start,
                  .duration_s = call.duration_s,
                  .verdict = "good",
                  .mos = call.mos,
                  .rtt_server_ms = call.rtt_server_ms,
                  .rtt_client_ms = call.rtt_client_ms,
                  .up = call.ended.up,
                  .down = call.ended.down};
  for (const auto& [name, totals] : call.open) {
    add_loss(event.up, totals.up);
    add_loss(event.down, totals.down);
  }
  if (!call.is_readable && call.app == "zoom" && call.alerts.empty()) {
    event.blind_spots = {"media"};
    event.coverage = "none";
  }

  std::ranges::stable_sort(call.alerts, {}, &Alert::start);
  std::vector<Complaint> complaints;
  Timestamp counted_until;
  for (const Alert& alert : call.alerts) {
    const Timestamp end = alert.end.value_or(std::max(call.last_event, alert.start + 1s));
    event.troubled_time_s +=
        to_seconds(std::max<Duration>(end - std::max(alert.start, counted_until), 0s));
    counted_until = std::max(counted_until, end);
    complaints.push_back(
        {alert.problem, alert.side, alert.direction, alert.figure, to_seconds(end - alert.start)});
  }
  const auto is_total = [](const Complaint& one) {
    return one.problem == "outage" || one.problem == "one_way";
  };
  std::ranges::stable_sort(complaints, std::greater(), [&](const Complaint& one) {
    return std::tuple(is_total(one), one.side != "unknown", one.seconds);
  });
  if (!complaints.empty()) {
    const Complaint& main = complaints.front();
    event.verdict = is_total(main) ? "bad" : "poor";
    event.problem = main.problem;
    event.side = main.side;
    event.direction = main.direction;
    const double highest = is_total(main) ? kHighestBadMos : kHighestPoorMos;
    event.mos = call.mos ? Maybe<double>(std::min(*call.mos, highest)) : std::nullopt;
  } else if (event.mos < kLowestGoodMos) {
    event.mos.reset();
  }
  const std::string summary =
      event.blind_spots.empty()
          ? verdict_words(event.verdict, complaints) + "."
          : "Not measured: its media cannot be read, so only round trips were checked.";
  event.summary = summary;
  next_.write(time, event);
}

void StandInCalls::end_old_calls(Timestamp time, bool all) {
  const auto is_over = [&](const Call& call) {
    const Duration patience = call.open.empty() ? kAfterItsEnd : kLongestCall;
    return all || (!call.awaits_end && abs(time - call.last_event) > patience);
  };
  std::erase_if(old_by_client_, [&](const auto& entry) { return is_over(*entry.second); });
  for (auto entry = calls_.begin(); entry != calls_.end();) {
    if (is_over(entry->second)) {
      publish(entry->second.last_event, entry->second, true);
      entry = calls_.erase(entry);
    } else {
      ++entry;
    }
  }
}

}  // namespace mediatap
