#include "output/calls/call_facts.hpp"

#include <fmt/ranges.h>

#include "events/summary.hpp"
#include "output/text/escape.hpp"
#include "output/text/readable.hpp"

namespace mediatap {
namespace {

std::string course_of(const SipFields& sip) {
  std::vector<std::string> parts{fmt::format("Call-ID {}", sip.call_id)};
  for (const auto& [words, seconds] : {std::pair("rang after", sip.ring_time_s),
                                       {"answered after", sip.answer_time_s},
                                       {"on hold for", sip.hold_time_s}}) {
    if (seconds) {
      parts.push_back(fmt::format("{} {:.1f} s", words, *seconds));
    }
  }
  if (!sip.asserted_caller.empty()) {
    parts.push_back(fmt::format("the network names the caller {}", sip.asserted_caller));
  }
  if (sip.transferred == true) {
    parts.emplace_back("transferred");
  }
  if (!sip.hung_up_by.empty()) {
    parts.push_back(fmt::format("the {} hung up", sip.hung_up_by));
  }
  return for_terminal(fmt::format("{}.", fmt::join(parts, "; ")));
}

std::string mark_of(const CallEvent::Mark& mark) {
  return readable(mark.dscp) +
         (mark.changed_to ? fmt::format(" (changed to {})", *mark.changed_to) : "");
}

std::string talker_of(const CauseFields& cause) {
  const std::string address = cause.top_talker->to_string();
  return cause.top_talker_name.empty()
             ? address
             : fmt::format("{} ({})", for_terminal(cause.top_talker_name), address);
}

}  // namespace

std::vector<std::string> facts_of(const CallEvent& call) {
  std::vector<std::string> facts;
  if (!call.sip.call_id.empty()) {
    facts.push_back(course_of(call.sip));
  }
  if (const CauseFields& cause = call.cause; cause.top_talker) {
    facts.push_back(fmt::format("Top talker: {}, at {}{}.", talker_of(cause),
                                rate_words(cause.top_talker_bps),
                                cause.top_talker_streams == true ? ", streaming video" : ""));
  }
  if (!call.uplink.empty()) {
    facts.push_back(for_terminal(fmt::format("Uplink: {}.", call.uplink)));
  }
  if (!call.linked_call_ids.empty()) {
    facts.push_back(for_terminal(fmt::format("On the other side of the PBX: call {}.",
                                             fmt::join(call.linked_call_ids, ", "))));
  }
  if (call.other_calls_troubled && call.other_calls_fine) {
    facts.push_back(
        fmt::format("Other calls at that moment: {} with a problem on that side, {} without.",
                    *call.other_calls_troubled, *call.other_calls_fine));
  }
  if (call.up_mark.dscp.value_or(0) + call.down_mark.dscp.value_or(0) > 0 ||
      call.up_mark.changed_to || call.down_mark.changed_to) {
    facts.push_back(fmt::format("DSCP: {} from the client, {} to it.", mark_of(call.up_mark),
                                mark_of(call.down_mark)));
  }
  return facts;
}

std::string title_of(const RegistrationEvent& phone) {
  return for_terminal(fmt::format("{}{}{}{}{}, at {}", phone.client_ip.to_string(),
                                  phone.client_name.empty() ? "" : " ", phone.client_name,
                                  phone.user.empty() ? "" : ", as ", phone.user,
                                  phone.server_ip.to_string()));
}

std::string place_of(const IncidentEvent& incident) {
  std::string place = for_terminal(incident.network);
  if (incident.cause.top_talker) {
    place += (place.empty() ? "top talker " : ", top talker ") + talker_of(incident.cause);
  }
  if (!incident.uplink.empty()) {
    place += (place.empty() ? "uplink " : ", uplink ") + for_terminal(incident.uplink);
  }
  return place;
}

}  // namespace mediatap
