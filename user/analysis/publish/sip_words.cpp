#include "analysis/publish/sip_words.hpp"

#include <fmt/core.h>

#include "events/summary.hpp"

namespace mediatap {
namespace {

struct Reason {
  std::uint16_t status;
  Text words;
};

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

Text meaning_of(const CallSetup& setup) {
  if (setup.is_behind_closed_nat) {
    return "its INVITE came to the gateway and never reached the telephone";
  }
  if (setup.outcome == Outcome::kCancelled && setup.last_words.is_answered_elsewhere) {
    return "it was answered elsewhere";
  }
  if (setup.outcome == Outcome::kMissed) {
    return setup.has_rung ? kOutcomeWords[Outcome::kMissed]
                          : "the callee was unavailable, and nothing rang";
  }
  const auto* reason = std::ranges::find(kReasons, setup.status, &Reason::status);
  return reason != kReasons.end() ? reason->words : kOutcomeWords[*setup.outcome];
}

std::string status_words(std::uint16_t status, Text phrase) {
  return fmt::format(" (SIP {}){}", status,
                     phrase.empty() ? "" : fmt::format(", saying \"{}\"", phrase));
}

std::string reason_words(const CallSetup& setup) {
  const std::string& reason = setup.last_words.reason;
  return reason.empty() ? "" : fmt::format(", with the reason \"{}\"", reason);
}

}  // namespace

std::string failure_words(const CallSetup& setup) {
  return std::string(meaning_of(setup)) +
         (setup.status >= 300 ? status_words(setup.status, setup.last_words.phrase) : "") +
         reason_words(setup);
}

std::string failure_advice(const CallSetup& setup) {
  if (setup.is_behind_closed_nat) {
    return "; the likely cause is a NAT mapping that has expired, so have the telephone register "
           "more often, or send keep-alives";
  }
  if (const auto& target = setup.ack_target) {
    return fmt::format("; the answer's {} header sends the ACK to {}, where it does not arrive",
                       target->header, target->address.to_string());
  }
  return {};
}

std::string drop_words(const CallSetup& setup) {
  const CallSetup::Dropped& drop = *setup.drop;
  std::string why = "its session had timed out";
  if (drop.peer) {
    why = fmt::format(
        fmt::runtime(drop.why == Drop::Why::kForgotten
                         ? "the {} no longer knew the call at a session refresh (SIP 481)"
                         : "the {} did not answer a session refresh"),
        name_of(*drop.peer));
  }
  return fmt::format("the {} dropped the call after {}, because {}{}", name_of(drop.by),
                     readable_duration(drop.after_s), why, reason_words(setup));
}

std::string registration_sentence(const Registration& registration) {
  using enum Registration::State;
  const Registration::Standing& standing = *registration.standing();
  const std::string lifetime = readable_duration(to_seconds(registration.lifetime()));
  if (standing.state == kRegistered) {
    return fmt::format("Registered, for {} at a time.", lifetime);
  }
  if (standing.state == kUnregistered) {
    return "Unregistered: it has signed off, and gets no calls.";
  }
  if (standing.state == kExpired) {
    return fmt::format(
        "Expired: it did not renew its registration within {}, and gets no calls; "
        "check its power and its cable.",
        lifetime);
  }
  const std::string status =
      standing.status != 0 ? status_words(standing.status, standing.phrase) : "";
  if (standing.failure == Registration::Failure::kNoResponse) {
    return fmt::format(
        "Failed: its REGISTER gets no response{}; check the server's address, and the "
        "firewalls on the way.",
        status);
  }
  if (standing.failure == Registration::Failure::kCredentials) {
    return fmt::format("Failed: {}{}; check its user name and password.",
                       standing.has_sent_credentials
                           ? "the server refuses its credentials"
                           : "the server asks for credentials, and gets none",
                       status);
  }
  return fmt::format(
      "Failed: the server rejects it{}; check the account{}.", status,
      standing.status == 403 && standing.has_sent_credentials ? " and its password" : "");
}

}  // namespace mediatap
