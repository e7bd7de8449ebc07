#include "output/calls/kept_call.hpp"

#include <fmt/core.h>

#include <map>

#include "output/calls/call_facts.hpp"
#include "output/text/escape.hpp"

namespace mediatap {
namespace {

std::string service_words(Text service) {
  static const std::map<Text, Text> spellings{{"rtp", "RTP"},
                                              {"rtsp", "RTSP"},
                                              {"sip", "SIP"},
                                              {"webrtc", "WebRTC"},
                                              {"whatsapp", "WhatsApp"}};
  const auto found = spellings.find(service);
  std::string words = for_terminal(found == spellings.end() ? service : found->second);
  if (!words.empty() && words.front() >= 'a' && words.front() <= 'z') {
    words.front() += 'A' - 'a';
  }
  return words;
}

}  // namespace

KeptCall::KeptCall(const CallEvent& event)
    : client(event.connection.client),
      server(event.connection.server),
      service(event.service.empty() ? event.app : event.service),
      meeting_id(event.meeting_id),
      verdict(event.verdict),
      standing(event.standing()),
      summary(for_terminal(event.summary)),
      problem(event.problem),
      side(event.side),
      direction(event.direction),
      client_name(event.client_name),
      blind_spots(event.blind_spots.begin(), event.blind_spots.end()),
      start(event.start_time),
      end(event.start_time + from_seconds(event.duration_s)),
      troubled_time_s(event.troubled_time_s),
      unusable_time_s(event.unusable_time_s.value_or(0)),
      mos(event.mos),
      lan_rtt_ms(event.rtt_client_ms),
      wan_rtt_ms(event.rtt_server_ms),
      up(event.up),
      down(event.down),
      sip_call_id(event.sip.call_id),
      caller(event.sip.caller),
      callee(event.sip.callee),
      sip_messages(event.sip.messages.begin(), event.sip.messages.end()),
      facts(facts_of(event)),
      place(event.place),
      uplink(event.uplink),
      commands(shaper_commands(event)),
      sip_ladder(event.sip.ladder.begin(), event.sip.ladder.end()),
      asserted_caller(event.sip.asserted_caller),
      sip_status(event.sip.status),
      findings(event.findings.begin(), event.findings.end()),
      incident_ids(event.incident_ids.begin(), event.incident_ids.end()),
      has_pbx(!event.linked_call_ids.empty() || event.place == "pbx"),
      cause(event.cause.name),
      congested_direction(event.cause.direction),
      ceiling_bps(event.cause.ceiling_bps) {
  if (incident_ids.empty() && !event.incident_id.empty()) {
    incident_ids.emplace_back(event.incident_id);
  }
}

std::string KeptCall::title() const {
  const std::string parties =
      caller.empty() && callee.empty()
          ? ""
          : for_terminal(fmt::format(" from {} to {},", caller.empty() ? "?" : caller,
                                     callee.empty() ? "?" : callee));
  return fmt::format("{} call{} between {} and {}", service_title(), parties,
                     client_name.empty()
                         ? client.ip.to_string()
                         : fmt::format("{} ({})", for_terminal(client_name), client.ip.to_string()),
                     server.ip.to_string());
}

std::string KeptCall::service_title() const { return service_words(service); }

std::string KeptCall::blind_spot_words() const {
  static const std::map<Text, Text> words{
      {"media", "the media itself"},
      {"media_path", "its media, which took another path or never flowed"},
      {"sensor_stopped", "its end, because the sensor stopped"},
      {"offload", "packets that a flow offload took past the monitor"},
      {"capture_drops", "packets that the capture missed"},
      {"up_direction", "media from the client"},
      {"down_direction", "media to the client"},
      {"up_loss_beyond", "loss on to the far end"},
      {"down_loss_beyond", "loss on to the client"},
      {"up_silence", "whether a silent client is muted or cut off"},
      {"down_silence", "whether a silent far end is muted or cut off"},
      {"round_trip", "the whole round trip"},
      {"side", "which end is local (set --local-networks)"},
      {"false_reports", "what a receiver misreports"},
      {"merged_datagrams", "packets that GRO had merged in the capture"},
  };
  std::string text;
  for (const std::string& spot : blind_spots) {
    const auto found = words.find(spot);
    text.append(text.empty() ? "" : "; ").append(found == words.end() ? spot : found->second);
  }
  return text;
}

}  // namespace mediatap
