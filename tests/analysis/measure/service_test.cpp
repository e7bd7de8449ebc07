#include "pipeline/service_networks.hpp"
#include "support/row.hpp"

namespace mediatap::test {
namespace {

void talk(Rig& rig, const Packet& link, std::uint16_t profile = 0) {
  for (std::uint16_t i = 0; i < 100; ++i) {
    const Wire extension = Wire().fill(profile == 0 ? 0 : 4);
    rig.send(1s + i * 20ms,
             link / rtp({i, i * 160U, 0, false, 7, extension, false, profile}) / payload(160));
  }
}

Packet realm(std::string_view name) { return stun(0x0113) / stun_attribute(0x0014, name); }

Packet certificate(std::string_view name) {
  return hex("16 fefd") / payload(60, 0) / raw(Wire().u8(name.size()).text(name).fill(20));
}

std::string service_after(const Packet& handshake, const Packet& link, std::uint16_t profile = 0) {
  Rig rig(Build::kUser, default_options(), {.service_at = read_service_networks("")});
  rig.send(0s, handshake);
  talk(rig, link, profile);
  return rig.finish().only("call_end").text("service");
}

const Packet kFromRelay = down(kUnlisted, 3478);
const Packet kToRelay = up(kUnlisted, 3478);
const Packet kNothing = kToRelay / payload(20);

TEST(Service, ASignatureNamesItOnTheRelayAndOnTheSocketsDirectPath) {
  const std::vector<std::pair<std::string, Packet>> rows{
      {"teams", kToRelay / stun(0x0001) / stun_attribute(0x8070, "1234")},
      {"teams", kFromRelay / realm("\"rtcmedia\"")},
      {"meet", kFromRelay / certificate("hangouts")},
      {"whatsapp", kToRelay / stun(0x0801)},
      {"discord", kFromRelay / certificate("*.discord.gg")},
      {"signal", kFromRelay / realm("signal.org")},
      {"telegram", kFromRelay / realm("telegram.org")},
      {"rtp", kFromRelay / certificate("WebRTC")},
      {"rtp", kFromRelay / certificate("not-hangouts")},
      {"rtp", kFromRelay / realm("signal.org.example")},
      {"rtp", kNothing},
  };
  for (const auto& [service, handshake] : rows) {
    EXPECT_EQ(service_after(handshake, kToRelay), service);
    EXPECT_EQ(service_after(handshake, up("198.51.100.7", 40000)), service);
  }
  EXPECT_EQ(service_after(kNothing, kToRelay, 0xdebe), "whatsapp");
}

TEST(Service, TwoOfWebRtcsTraitsNameIt) {
  const Packet check = kToRelay / stun(0x0001) / stun_attribute(0x0006, "a:b");
  EXPECT_EQ(service_after(check, kToRelay, 0xbede), "webrtc");
  EXPECT_EQ(service_after(kFromRelay / certificate("WebRTC"), kToRelay, 0xbede), "webrtc");
  EXPECT_EQ(service_after(check, kToRelay), "rtp");
  EXPECT_EQ(service_after(kNothing, kToRelay, 0xbede), "rtp");
}

TEST(Service, AnotherSocketOfTheClientOrOfTheRelayTakesNoName) {
  const Packet handshake = kFromRelay / realm("signal.org");
  EXPECT_EQ(service_after(handshake, ethernet() / ip(kClient, kUnlisted) / udp(50002, 3478)),
            "rtp");
  EXPECT_EQ(service_after(handshake, ethernet() / ip("10.0.0.2", kUnlisted) / udp(50000, 3478)),
            "rtp");
}

TEST(Service, TheFarEndOfTheMediaNamesItAndAPublicStunServerDoesNot) {
  EXPECT_EQ(service_after(kNothing, up("52.113.0.1", 3479)), "teams");
  EXPECT_EQ(service_after(kNothing, up("170.72.0.1", 5004)), "webex");
  EXPECT_EQ(service_after(up("74.125.250.129", 19302) / stun(0x0001), kToRelay), "rtp");
}

TEST(Service, WhoeverAskedAStunServerIsTheClient) {
  for (const auto& [client, port] : {std::pair{"2001:db8::1", 40000}, {"2001:db8::2", 50000}}) {
    Rig rig;
    rig.send(0s, ethernet() / ip(client, "2001:db8::99") / udp(port, 3478) / stun(0x0001));
    talk(rig, ethernet() / ip("2001:db8::1", "2001:db8::2") / udp(40000, 50000));
    EXPECT_EQ(rig.finish().only("call_end").text("client_ip"), client);
  }
}

}  // namespace
}  // namespace mediatap::test
