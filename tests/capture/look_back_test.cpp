#include "capture/keeper/look_back.hpp"

#include <gmock/gmock.h>

#include "capture/keeper/signalling_store.hpp"

namespace mediatap::test {
namespace {

std::unique_ptr<mt_packet_record> packet(Duration time, Text payload = "media") {
  auto record = std::make_unique<mt_packet_record>();
  record->header = {.time_ns = to_unix_ns(Timestamp(time)),
                    .flow = {.transport = MT_UDP},
                    .type = MT_RECORD_SIGNALLING};
  record->layout = {
      .payload_length = static_cast<__u32>(payload.size()), .payload_at = 8, .read_bytes = 2};
  record->size = 8 + payload.size();
  std::ranges::copy(payload, &record->bytes[8]);
  return record;
}

TEST(LookBack, GivesEachPacketOnceAndKeepsOnlyWhatWasRead) {
  LookBack look_back(1 << 20);
  LookBack::Place place = 0;
  std::uint64_t next = 0;
  for (int i = 0; i < 30'000; ++i) {
    look_back.add(*packet(i * 1ns));
    if (i % 777 == 0 || i == 29'999) {
      place = look_back.for_each(place, [&](const mt_packet_record& one) {
        ASSERT_EQ(one.header.time_ns, next++);
        ASSERT_EQ(one.size, 11);
      });
    }
  }
  EXPECT_EQ(next, 30'000);
}

TEST(LookBack, KeepsToItsSizeAndItsLength) {
  LookBack look_back(1 << 20);
  const auto count = [&] {
    std::size_t packets = 0;
    look_back.for_each(0, [&](const mt_packet_record& /*one*/) { ++packets; });
    return packets;
  };
  for (int i = 0; i < 30'000; ++i) {
    look_back.add(*packet(1h + i * 1us));
  }
  look_back.forget_old(Timestamp(1h + 30s));
  EXPECT_THAT(count(), testing::AllOf(testing::Gt(7000), testing::Lt(10'000)));
  EXPECT_GT(look_back.whole_since(), Timestamp(1h + 20ms));
  look_back.forget_old(Timestamp(1h + 40s));
  EXPECT_EQ(count(), 0);
}

TEST(SignallingStore, AScannerPushesOutNoCallThatIsUnderWay) {
  SignallingStore store(100'000);
  const auto add = [&](const std::string& call_id, const std::string& method = "INVITE") {
    store.add(*packet(
        0s, method + " sip:b SIP/2.0\r\ni: " + call_id + "\r\nCSeq: 1 " + method + "\r\n\r\n"));
  };
  add("real");
  add("real", "REGISTER");
  for (int i = 0; i < 5000; ++i) {
    add(std::to_string(i));
    if (i % 50 == 0) {
      store.touch("real");
    }
  }
  EXPECT_THAT(store.after(0, {"real", "0", "4999"}), testing::SizeIs(2));
}

}  // namespace
}  // namespace mediatap::test
