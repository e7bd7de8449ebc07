#include "output/digest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "output/alert_words.hpp"
#include "output/escape.hpp"
#include "output/readable.hpp"

namespace mediatap {
namespace {

/// Below this, a Zoom connection whose media cannot be read is taken for control or a web page.
constexpr Count kFewestCallBytes = 1'000'000;

void absorb(Digest::Call& into, Digest::Call from) {
  into.zoom |= from.zoom;
  into.readable |= from.readable;
  into.bytes += from.bytes;
  into.start = std::min(into.start, from.start);
  into.end = std::max(into.end, from.end);
  for (const auto& [address, client] : from.clients) {
    Digest::Client& kept = into.clients.try_emplace(address).first->second;
    kept.packets += client.packets;
    kept.lost_in_lan += client.lost_in_lan;
    kept.lost_in_wan += client.lost_in_wan;
  }
  into.troubles.insert(into.troubles.end(), from.troubles.begin(), from.troubles.end());
  std::ranges::stable_sort(into.troubles, {}, &Digest::Trouble::start);
}

std::string client_line(const Address& address, const Digest::Client& client) {
  std::string line = "  " + address.to_string();
  if (client.lan_rtt_ms || client.wan_rtt_ms) {
    line += fmt::format("  round trip: LAN {} ms, WAN {} ms", readable(client.lan_rtt_ms, 0),
                        readable(client.wan_rtt_ms, 0));
  }
  if (client.packets > 0) {
    line += fmt::format("  lost: LAN {}, WAN {}, of {} packets", client.lost_in_lan,
                        client.lost_in_wan, client.packets);
  }
  return line + "\n";
}

}  // namespace

std::string call_key(Text meeting_id, const Address& client, const Address& server) {
  return meeting_id.empty() ? client.to_string() + " " + server.to_string()
                            : std::string(meeting_id);
}

std::string call_key(const StreamEvent& stream) {
  return call_key(stream.meeting_id, stream.id.client().ip, stream.id.server().ip);
}

std::string Digest::Call::title() const {
  if (participants > 0) {
    return fmt::format("Zoom meeting {} with {} participant{}", for_terminal(key), participants,
                       participants == 1 ? "" : "s");
  }
  const std::string client = clients.empty() ? "" : clients.begin()->first.to_string();
  return fmt::format("{} call between {} and {}", zoom ? "Zoom" : "RTP", client,
                     server.to_string());
}

std::string Digest::Call::verdict() const {
  if (troubles.empty()) {
    return readable
               ? "No problem found."
               : "Its media cannot be read (TCP or browser), so only round trips were checked.";
  }
  const bool lan = std::ranges::count(troubles, "lan", &Trouble::side) > 0;
  const bool wan = std::ranges::count(troubles, "wan", &Trouble::side) > 0;
  if (lan && wan) {
    return "Bad, with faults both inside the local network (LAN) and outside it (WAN).";
  }
  if (lan || wan) {
    return lan ? "Bad. The fault was inside the local network (LAN)."
               : "Bad. The fault was outside the local network (WAN).";
  }
  return "Bad, but the evidence does not show on which side.";
}

void Digest::write(Timestamp time, const Event& event) {
  std::visit([&](const auto& one) { add(time, one); }, event);
}

std::string Digest::current_key(std::string key) const {
  // Bounded, because a log from elsewhere could make a cycle.
  for (std::size_t steps = 0; steps < merged_into_.size() && merged_into_.contains(key); ++steps) {
    key = merged_into_.at(key);
  }
  return key;
}

Digest::Call& Digest::call_of(const std::string& key) {
  const std::string current = current_key(key);
  return calls_.try_emplace(current, Call{.key = current}).first->second;
}

void Digest::add(Timestamp /*time*/, const StreamEvent& event) {
  Call& call = call_of(call_key(event));
  call.readable = true;
  if (event.ended && !event.codec.empty() && event.codec != "unknown") {
    call.codecs.emplace(event.codec);
  }
  if (event.ended && event.voice.mos) {
    call.lowest_mos = std::min(call.lowest_mos.value_or(5), *event.voice.mos);
  }
}

void Digest::add(Timestamp time, const FlowEvent& event) {
  const Address& address = event.connection.client.ip;
  const std::string hosts = call_key("", address, event.connection.server.ip);
  Call& call = call_of(call_key(event.meeting_id, address, event.connection.server.ip));
  if (const auto early = calls_.find(hosts); !event.meeting_id.empty() && early != calls_.end()) {
    absorb(call, std::move(calls_.extract(early).mapped()));
  }
  call.zoom = event.app == "zoom";
  call.server = event.connection.server.ip;
  Client& client = call.clients[address];
  const Count packets = event.up.packets + event.down.packets;
  if (packets > client.busiest_flow && (event.to_client.typical_ms || event.to_server.typical_ms)) {
    client.busiest_flow = packets;
    client.lan_rtt_ms = event.to_client.typical_ms;
    client.wan_rtt_ms = event.to_server.typical_ms;
  }
  // The rest is summed from the intervals, so that a log that stops in mid-call is whole too.
  if (event.ended) {
    return;
  }
  call.start = std::min(call.start, time - from_seconds(event.duration_s));
  call.end = std::max(call.end, time);
  call.bytes += event.up.bytes + event.down.bytes;
  if (const auto sent = event.packets_sent()) {
    call.readable = true;
    client.packets += *sent;
    client.lost_in_lan += event.lost_in_lan().value_or(0);
    client.lost_in_wan += event.lost_in_wan().value_or(0);
  }
}

void Digest::add(Timestamp /*time*/, const MeetingEvent& event) {
  const std::string key(event.meeting_id);
  if (event.merged_into.empty()) {
    call_of(key).participants = event.participants;
  } else if (auto gone = calls_.extract(key)) {
    merged_into_[key] = event.merged_into;
    absorb(call_of(key), std::move(gone.mapped()));
  }
}

void Digest::add(Timestamp time, const AlertEvent& event) {
  auto& troubles =
      call_of(call_key(event.meeting_id, event.connection.client.ip, event.connection.server.ip))
          .troubles;
  auto trouble = std::ranges::find_if(troubles, [&](const Trouble& one) {
    return !one.end && one.client == event.connection.client.ip && one.problem == event.problem &&
           one.side == event.side;
  });
  if (trouble == troubles.end() || event.state == "start") {
    troubles.push_back({time - from_seconds(event.duration_s.value_or(0)), std::nullopt,
                        event.connection.client.ip, std::string(event.problem),
                        std::string(event.side)});
    trouble = std::prev(troubles.end());
  }
  trouble->words = alert_words(event);
  if (event.state == "end") {
    trouble->end = time;
  }
}

std::vector<const Digest::Call*> Digest::calls() const {
  std::vector<const Call*> calls;
  for (const auto& [key, call] : calls_) {
    const bool is_call = call.participants > 0 || !call.zoom || !call.troubles.empty() ||
                         call.bytes >= kFewestCallBytes;
    if (is_call && call.start <= call.end) {
      calls.push_back(&call);
    }
  }
  std::ranges::stable_sort(calls, {}, &Call::start);
  return calls;
}

std::string Digest::text() const {
  std::string out;
  for (const Call* call : calls()) {
    out += fmt::format("\n{}, {} UTC, {}\n  {}\n", call->title(), readable_time(call->start),
                       readable_duration(to_seconds(call->end - call->start)), call->verdict());
    if (!call->codecs.empty()) {
      out += fmt::format(
          "  Codec: {}.{}\n", fmt::join(call->codecs, ", "),
          call->lowest_mos ? fmt::format(" Voice quality {:.1f} of 4.4.", *call->lowest_mos) : "");
    }
    for (const Trouble& trouble : call->troubles) {
      out += fmt::format("  {} to {}  {}\n", readable_time(trouble.start),
                         readable_time(trouble.end.value_or(call->end)), trouble.words);
    }
    for (const auto& [address, client] : call->clients) {
      out += client_line(address, client);
    }
  }
  return out + videos_.text();
}

}  // namespace mediatap
