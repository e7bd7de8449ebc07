#include "analysis/measure/service/handshakes.hpp"

#include "analysis/measure/service/service_table.hpp"
#include "analysis/measure/service/stun_message.hpp"

namespace mediatap {
namespace {

/// A telephone may ring for this long between the handshake and the media.
constexpr Duration kTimeout = 120s;
constexpr std::size_t kMostSockets = 65'536;

/// Peers send each other requests too. Only a client allocates a relay, or asks these ports.
bool is_for_a_server(const StunMessage& message, std::uint16_t port) {
  return message.type() == StunMessage::kAllocateRequest || (port >= 3478 && port <= 3481) ||
         (port >= 19'302 && port <= 19'309);
}

bool may_be_client(const mt_flow_role& role, int end) {
  return end == role.client_end || role.client_rule == MT_CLIENT_BY_GUESS;
}

}  // namespace

Handshakes::Notes* Handshakes::note(const mt_record_header& header, int end) {
  const Socket socket = socket_of(header.flow, end);
  if (sockets_.size() >= kMostSockets && !sockets_.contains(socket)) {
    return nullptr;
  }
  Notes& notes = sockets_[socket];
  notes.last_heard = from_unix_ns(header.time_ns);
  return &notes;
}

Handshakes::Notes Handshakes::find(const mt_flow_key& key, int end) const {
  const auto found = sockets_.find(socket_of(key, end));
  return found == sockets_.end() ? Notes() : found->second;
}

ServiceClues Handshakes::add(const mt_record_header& header, ByteView message) {
  constexpr std::uint16_t kUsername = 0x0006;
  ServiceClues clues{.by_signature = service_of_message(message)};
  const auto stun = StunMessage::of(message);
  if (stun && (stun->type() == StunMessage::kBindingRequest ||
               stun->type() == StunMessage::kAllocateRequest)) {
    clues.traits = stun->attribute(kUsername) ? ServiceClues::kIce : 0;
    if (Notes* notes = note(header, header.sender_end)) {
      notes->first_request = std::min(notes->first_request, notes->last_heard);
      notes->has_asked_a_server |= is_for_a_server(*stun, header.flow.port[1 - header.sender_end]);
    }
  } else if (message.u16(0) == DTLS_HANDSHAKE) {
    clues.traits = ServiceClues::kDtls;
  }
  // A relay's socket may serve many services.
  mt_flow_role role = header.role;
  name_client(header.flow, role);
  for (const int end : {0, 1}) {
    if (Notes* notes = may_be_client(role, end) ? note(header, end) : nullptr) {
      notes->clues.by_signature =
          clues.by_signature.empty() ? notes->clues.by_signature : clues.by_signature;
      notes->clues.traits |= clues.traits;
    }
  }
  return clues;
}

void Handshakes::expire(Timestamp now, bool all) {
  erase_if(sockets_,
           [=](const auto& entry) { return all || now - entry.second.last_heard > kTimeout; });
}

void Handshakes::name_client(const mt_flow_key& key, mt_flow_role& role) const {
  if (role.client_rule != MT_CLIENT_BY_GUESS || role.kind > MT_FLOW_RTP) {
    return;
  }
  const Notes first = find(key, 0);
  const Notes second = find(key, 1);
  if (first.has_asked_a_server != second.has_asked_a_server) {
    role.client_end = second.has_asked_a_server ? 1 : 0;
    role.client_rule = MT_CLIENT_BY_STUN;
  } else if (first.first_request != second.first_request) {
    // A firewall lets the local peer's check through first. It stays a guess, with no side.
    role.client_end = second.first_request < first.first_request ? 1 : 0;
  }
}

ServiceClues Handshakes::clues_of(const mt_flow_key& key, const mt_flow_role& role) const {
  ServiceClues clues;
  for (const int end : {0, 1}) {
    if (may_be_client(role, end)) {
      clues.add(find(key, end).clues);
    }
  }
  return clues;
}

}  // namespace mediatap
