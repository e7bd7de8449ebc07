#include "output/calls/call_list.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "output/calls/alert_words.hpp"
#include "output/text/readable.hpp"

namespace mediatap {
namespace {

std::string figures_of(const KeptCall& call) {
  const auto count = [](Maybe<Count> lost) { return lost ? std::to_string(*lost) : "unknown"; };
  std::string lines;
  if (call.lan_rtt_ms || call.wan_rtt_ms) {
    lines += fmt::format("  Round trip in ms: LAN {}, WAN {}\n", readable(call.lan_rtt_ms, 0),
                         readable(call.wan_rtt_ms, 0));
  }
  const auto add_loss = [&](Text way, const CallEvent::Loss& loss, Maybe<Count> lan,
                            Maybe<Count> wan) {
    if (loss.packets > 0) {
      lines += fmt::format("  Lost {} the client: LAN {}, WAN {}, of {} packets\n", way, count(lan),
                           count(wan), loss.packets + loss.lost.value_or(0));
    }
  };
  add_loss("from", call.up, call.up.lost, call.up.lost_beyond);
  add_loss("to", call.down, call.down.lost_beyond, call.down.lost);
  for (const std::string& fact : call.facts) {
    lines += fmt::format("  {}\n", fact);
  }
  if (!call.blind_spots.empty()) {
    lines += fmt::format("  Not seen: {}\n", call.blind_spot_words());
  }
  return lines;
}

}  // namespace

CallList::Entry& CallList::entry_of(Text id) {
  const auto found = entries_.find(id);
  return found != entries_.end() ? found->second
                                 : entries_.emplace(id, Entry{std::string(id)}).first->second;
}

void CallList::write(Timestamp time, const Event& event) {
  if (const auto* call = std::get_if<CallEvent>(&event)) {
    entry_of(call->call_id).call.emplace(*call);
  } else if (const auto* incident = std::get_if<IncidentEvent>(&event)) {
    incidents_.add(time, *incident);
  } else if (const auto* alert = std::get_if<AlertEvent>(&event)) {
    add(time, *alert);
  } else if (const auto* evidence = std::get_if<EvidenceEvent>(&event)) {
    entry_of(evidence->call_id).evidence.add(time, *evidence);
  } else if (const auto* stream = std::get_if<StreamEvent>(&event);
             stream != nullptr && stream->ended && !stream->codec.empty() &&
             stream->codec != "unknown") {
    entry_of(stream->id.call_id).codecs.emplace(stream->codec);
  }
}

void CallList::add(Timestamp time, const AlertEvent& event) {
  auto& alerts = entry_of(event.call_id).alerts;
  auto alert = std::ranges::find_if(alerts, [&](const Alert& one) {
    return !one.end && one.problem == event.problem && one.side == event.side;
  });
  if (alert == alerts.end() || event.state == "start") {
    // Older events have no onset. An outage is known only once it has lasted.
    const double age_s = std::max(event.duration_s.value_or(0), event.outage_time_s.value_or(0));
    alert = alerts.insert(alerts.end(),
                          {event.onset_time.value_or(time - from_seconds(age_s)), std::nullopt,
                           std::string(event.problem), std::string(event.side)});
  }
  alert->words = alert_words(event);
  if (event.withdrawn == true) {
    entry_of(event.call_id).evidence.withdraw(event.problem, event.side, alert->start);
    alerts.erase(alert);
  } else if (event.state == "end") {
    alert->end = time;
  }
}

std::vector<const CallList::Entry*> CallList::worst_first() const {
  std::vector<const Entry*> listed;
  for (const auto& [id, entry] : entries_) {
    if (entry.call) {
      listed.push_back(&entry);
    }
  }
  std::ranges::stable_sort(listed, [](const Entry* a, const Entry* b) {
    return std::tuple(b->call->rank(), a->call->start, a->call->client) <
           std::tuple(a->call->rank(), b->call->start, b->call->client);
  });
  return listed;
}

std::string CallList::text() const {
  std::string out = incidents_.text();
  for (const Entry* entry : worst_first()) {
    const KeptCall& call = *entry->call;
    out += fmt::format("\n{}, {} UTC, {}\n  {}\n", call.title(), readable_time(call.start),
                       readable_duration(to_seconds(call.end - call.start)), call.summary);
    for (const Alert& alert : entry->alerts) {
      out += fmt::format("  {} to {}  {}\n", readable_time(alert.start),
                         readable_time(alert.end.value_or(call.end)), alert.words);
    }
    if (call.mos || !entry->codecs.empty()) {
      out += fmt::format(
          " {}{}\n",
          entry->codecs.empty() ? "" : fmt::format(" Codec: {}.", fmt::join(entry->codecs, ", ")),
          call.mos ? fmt::format(" Voice quality {:.1f} of 4.4.", *call.mos) : "");
    }
    out += figures_of(call);
  }
  return out;
}

}  // namespace mediatap
