#pragma once

#include "analysis/measure/signalling/sip_hop.hpp"
#include "analysis/measure/signalling/sip_message.hpp"
#include "events/registration_event.hpp"

namespace mediatap {

/// One account's REGISTERs from one address, and what they add up to. docs/phones.md has the rules.
class Registration {
 public:
  /// In the order of kRegistrationStates.
  enum class State : std::uint8_t { kFailed, kExpired, kUnregistered, kRegistered };
  enum class Failure : std::uint8_t { kNone, kCredentials, kNoResponse, kRejected };

  struct Standing {
    State state;
    Failure failure = Failure::kNone;
    std::uint16_t status = 0;
    std::string phrase;
    bool has_sent_credentials = false;
  };

  /// These return whether its standing has changed.
  bool add_request(const SipMessage& message, const SipHop& hop, bool is_tcp);
  bool add_response(const SipMessage& message, const SipHop& hop);
  /// `last`: the input has ended, so nothing is waited for.
  bool follow(Timestamp now, bool last = false);
  /// The sensor may have missed a renewal or a response.
  void on_sensor_gap(Timestamp now);

  /// Empty until it is known.
  const Maybe<Standing>& standing() const { return standing_; }
  const Address& server() const { return server_; }
  std::uint32_t sequence() const { return request_.sequence; }
  /// Its server would send it calls now.
  bool is_bound(Timestamp now) const { return now <= bound_until_; }
  /// Whether an INVITE with this Request-URI is for the Contact that it has registered.
  bool has_contact(const sip::NameAddress& target) const;
  Duration lifetime() const { return lifetime_; }

 private:
  struct Request {
    std::uint32_t sequence = 0;
    std::size_t branch = 0;
    Timestamp time;
    Address server;
    Maybe<std::uint32_t> expires;
    bool has_contact = false;  ///< without one, it only asks what is registered
    bool has_credentials = false;
    bool is_open = false;
  };

  /// What it becomes unless it registers soon.
  struct Doubt {
    Standing standing;
    Timestamp since;
  };

  std::uint32_t granted_s(const SipMessage& success) const;
  void doubt(Standing standing, Timestamp time);
  bool become(Standing standing);

  Maybe<Standing> standing_;
  Maybe<Doubt> doubt_;
  Request request_;
  Address server_;
  std::string contact_;
  Maybe<Timestamp> unanswered_since_;
  bool is_insistent_ = false;  // it has shown that no response has reached it
  int challenges_ = 0;         // in a row
  Duration lifetime_{};
  Timestamp bound_until_;
};

constexpr Text name_of(Registration::State state) {
  return kRegistrationStates[static_cast<std::size_t>(state)];
}
constexpr Text name_of(Registration::Failure failure) {
  return std::array<Text, 4>{"", "credentials", "no_response",
                             "rejected"}[static_cast<std::size_t>(failure)];
}

}  // namespace mediatap
