#include "analysis/measure/signalling/session.hpp"

#include <algorithm>

namespace mediatap {

Session::Session(const mt_record_header& first) : key(first.flow), role(signalling_role(first)) {}

void Session::follow_route(const mt_record_header& header, const SipMessage& message) {
  if (route.add(header, message)) {
    key = header.flow;
    role = header.role;
    role.client_end = message.is_request() ? 1 - header.sender_end : header.sender_end;
  }
}

void Session::set_local_party(Party party) {
  route.set_local_party(party);
  const SipRoute::Hop& hop = route.first();
  const Address& local = party == Party::kCaller ? hop.sender : hop.receiver;
  role.client_end =
      Address(key.address[1 - role.client_end]) == local ? 1 - role.client_end : role.client_end;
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

bool Session::names_other_ports_than(const Endpoint& sender) const {
  bool names_host = false;
  for (const MediaLine& line : lines) {
    if (std::ranges::count(line.endpoints, sender) > 0) {
      return false;
    }
    // A line's later places may only be guesses at a NAT.
    names_host |= !line.endpoints.empty() && line.endpoints.front().ip == sender.ip;
  }
  return names_host;
}

}  // namespace mediatap
