#include "analysis/signalling/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "events/summary.hpp"

namespace mediatap {
namespace {

constexpr Duration kEventInterval = 10s;
/// Without media or messages, a call only shows now and then that it is still open.
constexpr Duration kReminderInterval = 30min;
constexpr double kShortestOneWayS = 3;

struct Reason {
  std::uint16_t status;
  Text words;
};

/// The sender's own phrase is never shown: it can hold anything.
constexpr auto kReasons = std::to_array<Reason>({
    {301, "the number has moved"},
    {302, "it was redirected"},
    {401, "the caller's credentials were missing or wrong"},
    {402, "payment is required"},
    {403, "it was not allowed"},
    {404, "the number does not exist"},
    {407, "the caller's credentials were missing or wrong"},
    {408, "a proxy got no response from the far end"},
    {410, "the number no longer exists"},
    {415, "the two ends have no codec in common"},
    {482, "it was routed in a loop"},
    {483, "it was routed in a loop"},
    {484, "the number is incomplete"},
    {488, "the two ends have no codec or encryption in common"},
    {502, "a gateway failed"},
    {503, "the service was unavailable or overloaded"},
    {504, "a server timed out"},
    {604, "the number does not exist"},
    {606, "the two ends have no codec or encryption in common"},
});

constexpr EnumArray<Outcome, Text, kSipOutcomes.size()> kOutcomeWords{
    {"", "the callee was busy", "the callee declined", "the caller hung up before an answer",
     "nobody picked up", "it was refused", "a server failed", "the INVITE got no response",
     "its answer was never acknowledged", ""}};

std::string reason_of(Outcome outcome, std::uint16_t status) {
  const auto* reason = std::ranges::find(kReasons, status, &Reason::status);
  const Text words = reason != kReasons.end() && outcome != Outcome::kMissed
                         ? reason->words
                         : kOutcomeWords[outcome];
  return status < 300 ? std::string(words) : fmt::format("{} (SIP {})", words, status);
}

std::string sentence_without_media(const SipDialog& sip, bool ended) {
  const auto outcome = sip.outcome();
  if (outcome == Outcome::kAnswered) {
    return "Good: the call was answered, but its media was not seen.";
  }
  if (!outcome || outcome == Outcome::kUnknown) {
    return ended ? "Good: no problem found, but the call's outcome was not seen."
                 : "Good: the call is being set up.";
  }
  return fmt::format("Good: no fault of the network, but the call did not connect, because {}.",
                     reason_of(*outcome, sip.status()));
}

}  // namespace

Session::Session(const mt_record_header& first)
    : key(first.flow), role(first.role), last_message(from_unix_ns(first.time_ns)) {
  // Who opened a connection, or has the lower port, does not say who is local.
  const bool second_is_private = Address(key.address[1]).is_private();
  if (role.client_rule > MT_CLIENT_BY_ZOOM) {
    const bool is_known = Address(key.address[0]).is_private() != second_is_private;
    role.client_rule = is_known ? MT_CLIENT_BY_PRIVATE_ADDRESS : MT_CLIENT_BY_GUESS;
    role.client_end = is_known ? static_cast<__u8>(second_is_private) : first.sender_end;
  }
}

/// Each end numbers the types that it receives. A type that has two meanings has none.
const SignalledFormat* Session::format_of(std::uint8_t payload_type, const Endpoint& sender,
                                          const Endpoint& receiver) const {
  for (const Endpoint* end : {&receiver, &sender, static_cast<const Endpoint*>(nullptr)}) {
    const SignalledFormat* found = nullptr;
    for (const MediaLine& line : lines) {
      const auto format =
          std::ranges::find(line.formats, payload_type, &SignalledFormat::payload_type);
      if (format == line.formats.end() ||
          (end != nullptr && std::ranges::count(line.endpoints, *end) == 0)) {
        continue;
      }
      if (found != nullptr && *found != *format &&
          (end == nullptr || found->media != format->media)) {
        return nullptr;
      }
      found = &*format;
    }
    if (found != nullptr) {
      return found;
    }
  }
  return nullptr;
}

Text Session::side_of(Party party) const {
  if (role.both_local != 0 || role.client_rule == MT_CLIENT_BY_GUESS) {
    return name_of(role.both_local != 0 ? Side::kLan : Side::kUnknown);
  }
  const bool caller_is_local = Address(key.address[role.client_end]) == sip->caller_address();
  return name_of(caller_is_local == (party == Party::kCaller) ? Side::kLan : Side::kWan);
}

/// Media comes only from the party that has offered a private address, and none goes to it.
std::string Session::one_way_words(const CallEvent& event) const {
  const auto party = sip->unreachable_party();
  if (!party || (event.up.packets > 0) == (event.down.packets > 0) ||
      event.duration_s - event.sip.answer_time_s.value_or(event.duration_s) -
              event.sip.hold_time_s.value_or(0) <
          kShortestOneWayS) {
    return {};
  }
  const Connection& path = event.connection;
  const Endpoint& receiver = event.up.packets > 0 ? path.server : path.client;
  if (receiver.port != sip->media_end(opposite(*party))->port) {
    return {};
  }
  return fmt::format(
      "; the likely cause of one-way media is NAT, since the {}'s SDP offers a private address to "
      "a public peer",
      name_of(*party));
}

bool Session::has_news() const {
  const auto outcome = sip->outcome();
  return outcome_written != (outcome ? name_of(*outcome) : Text());
}

void Session::write(Timestamp now, CallEvent event, const std::string& sentence,
                    const Context& context) {
  std::vector<std::string> words;
  event.sip = sip->fields(context.options.identities, now, words);
  event.sip.caller_side = sip->began_earlier() ? Text() : side_of(Party::kCaller);
  const auto outcome = sip->outcome();
  const bool has_failed = outcome && outcome != Outcome::kAnswered && outcome != Outcome::kUnknown;
  std::string summary = sentence;
  if (outcome && is_fault(*outcome)) {
    const auto party = sip->faulty_party();
    event.verdict = "bad";
    event.problem = "outage";
    event.side = party ? side_of(*party) : name_of(Side::kUnknown);
    event.direction = {};
    event.loss_percent = event.mos = std::nullopt;
    event.troubled_time_s = event.duration_s;
    summary = fmt::format("Bad: the call failed, because {}, {}.",
                          reason_of(*outcome, sip->status()), place_words(event.side));
  } else if (sentence.empty() || (has_failed && event.verdict == "good")) {
    summary = sentence_without_media(*sip, event.ended);
  } else if (has_failed) {
    summary.insert(summary.size() - 1,
                   "; it did not connect, because " + reason_of(*outcome, sip->status()));
  } else {
    summary.insert(summary.size() - 1, one_way_words(event));
  }
  event.summary = summary;
  last_written = now;
  message_written = sip->last_message();
  outcome_written = event.sip.outcome;
  is_closed = event.ended;
  context.sink.write(now, std::move(event));
}

const CallId& Session::identify() {
  if (!id) {
    const ConnectionId signalling(key, role);
    id.emplace(signalling.fields().client, signalling.fields().server, sip->start(),
               sip->call_id());
  }
  return *id;
}

void Session::write_alone(Timestamp now, bool ended, const Context& context) {
  if (ended) {
    sip->close(now);
  }
  const auto outcome = sip->outcome();
  const Duration interval =
      sip->last_message() != message_written ? kEventInterval : kReminderInterval;
  if (!ended && now < last_written + interval && !has_news()) {
    return;
  }
  CallEvent event = parked ? parked->event
                           : CallEvent{.app = "rtp", .start_time = sip->start(), .verdict = "good"};
  const ConnectionId connection = parked ? parked->connection : ConnectionId(key, role);
  event.connection = connection.fields();
  if (!parked && (sip->is_established() || outcome == Outcome::kUnknown)) {
    event.blind_spots = {"media_path"};
  }
  event.ended = ended;
  event.call_id = identify().text();
  event.service = service();
  const Timestamp last = sip->ended_at().value_or(ended ? sip->last_message() : now);
  event.duration_s = std::max(event.duration_s, to_seconds(last - event.start_time));
  write(now, std::move(event), parked ? parked->sentence : "", context);
}

}  // namespace mediatap
