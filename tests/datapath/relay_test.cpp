#include "support/row.hpp"

namespace mediatap::test {
namespace {

class Relays : public EveryBuild {};
ON_EVERY_BUILD(Relays);

const Packet kLink = up(kUnlisted, 3478);
const std::vector<Row::Field> kWhole{{"packets", 8}, {"packets_lost", 0}, {"media_bytes", 1280}};

Packet voice(int number) {
  return rtp({static_cast<std::uint16_t>(number), number * 160U, 0}) / payload(160);
}

std::vector<Packet> eight(const std::function<Packet(int)>& make, std::vector<Packet> first = {}) {
  for (int number = 1; number <= 8; ++number) {
    first.push_back(kLink / make(number));
  }
  return first;
}

TEST_P(Relays, MicrosoftsFramingsAreOpened) {
  const auto in = [](const Packet& framing) {
    return eight([&](int number) { return framing / voice(number); });
  };
  const auto changing = [](int number) {
    return (number < 4 ? microsoft_turn(0x0004) : microsoft_session()) / voice(number);
  };
  expect_rows(shared_rig(), {
                                {"a session", in(microsoft_session()), kWhole},
                                {"a Send", in(microsoft_turn(0x0004)), kWhole},
                                {"a Data indication", in(microsoft_turn(0x0115)), kWhole},
                                {"one and then the other", eight(changing), kWhole},
                                {"another type", in(microsoft_turn(0x0003))},
                            });
}

TEST_P(Relays, AnImpossibleLengthIsCountedAndCostsOnlyItsPacket) {
  const auto with = [](const Packet& bad) {
    auto packets = eight([](int number) { return microsoft_session() / voice(number); });
    packets.insert(packets.begin() + 6, kLink / bad / voice(7));
    return packets;
  };
  const std::vector<Row::Field> one{{"skipped_bad_framing", 1}};
  expect_rows(shared_rig(),
              {
                  {"a session past the end", with(hex("ff10 0fff 0707070707070707")), kWhole, one},
                  {"a session without room", with(hex("ff10 0004 0707070707070707")), kWhole, one},
                  {"data past the end", with(stun(0x0016) / hex("0013 0fff")), kWhole, one},
                  {"an attribute past the end", with(stun(0x0017) / hex("0012 fff0")), kWhole, one},
              });
}

TEST_P(Relays, DiscordsEncryptedExtensionHidesNoPacket) {
  const Packet discovery = kLink / hex("0001 0046 01000402") / payload(66, 0);
  const auto sealed = [](int number) {
    return hex("90 78") / raw(Wire().u16(number).u32(number * 960).u32(0x01000402)) / payload(60);
  };
  expect_rows(shared_rig(), {{"after its discovery", eight(sealed, {discovery}), {{"packets", 8}}},
                             {"without it", eight(sealed)}});
}

}  // namespace
}  // namespace mediatap::test
