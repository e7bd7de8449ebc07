#include "analysis/measure/service/service_table.hpp"

#include <algorithm>

#include "analysis/measure/service/stun_message.hpp"
#include "events/services.hpp"

namespace mediatap {
namespace {

/// Payload types name nothing: 111 and 120 are shared. Nor do the attributes 0xc057 and 0xc059 and
/// the certificate "WebRTC", which come with the library that most of these are built on.
constexpr auto kServices = std::to_array<Service>({
    {.name = "teams", .stun_attributes = {0x8070}, .realm = "rtcmedia"},
    {.name = "meet", .realm = "turn.l.google.com", .certificate = "hangouts"},
    {.name = "webex"},
    {.name = "whatsapp",
     .stun_attributes = {0x4000, 0x4002},
     .stun_types = {0x0800, 0x0805},
     .rtp_profile = 0xdebe},
    {.name = "discord", .certificate = "*.discord.gg", .greeting = DISCORD_DISCOVERY},
    {.name = "signal", .realm = "signal.org"},
    {.name = "telegram", .realm = "telegram.org"},
});

static_assert(std::ranges::all_of(kServices, [](const Service& one) {
  return std::ranges::count(kServiceNames, one.name) == 1;
}));

Text text_of(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.bytes().data()), bytes.size()};
}

Text realm_of(const StunMessage& message) {
  constexpr std::uint16_t kRealm = 0x0014;
  const Text realm = text_of(message.attribute(kRealm).value_or(ByteView()));
  return realm.size() > 2 && realm.front() == '"' ? realm.substr(1, realm.size() - 2) : realm;
}

bool fits(const Service& service, const StunMessage& message) {
  const auto [first_type, last_type] = service.stun_types;
  return (first_type != 0 && message.type() >= first_type && message.type() <= last_type) ||
         (!service.realm.empty() && service.realm == realm_of(message)) ||
         std::ranges::any_of(service.stun_attributes, [&](std::uint16_t attribute) {
           return attribute != 0 && message.attribute(attribute);
         });
}

/// In a certificate, a name follows its length.
bool has_name(ByteView handshake, Text name) {
  const std::size_t at = name.empty() ? Text::npos : text_of(handshake).find(name);
  return at != Text::npos && at > 0 && handshake.u8(at - 1) == name.size();
}

Text name_of_first(auto&& is_it) {
  const auto* found = std::ranges::find_if(kServices, is_it);
  return found == kServices.end() ? Text() : found->name;
}

}  // namespace

std::span<const Service> service_table() { return kServices; }

std::vector<Text> service_names() { return {kServiceNames.begin(), kServiceNames.end()}; }

Text service_of_message(ByteView message) {
  if (const auto stun = StunMessage::of(message)) {
    return name_of_first([&](const Service& service) { return fits(service, *stun); });
  }
  return name_of_first([&](const Service& service) {
    return message.u16(0) == DTLS_HANDSHAKE
               ? has_name(message, service.certificate)
               : service.greeting != 0 && message.u32(0) == service.greeting;
  });
}

Text service_of_profile(std::uint16_t rtp_profile) {
  return name_of_first([=](const Service& service) {
    return rtp_profile != 0 && service.rtp_profile == rtp_profile;
  });
}

}  // namespace mediatap
