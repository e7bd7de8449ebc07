#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::Contains;
using testing::Each;
using testing::EndsWith;
using testing::IsEmpty;

/// Voice from a relay, a segment every 20 ms. Each is acknowledged, and what the client misses is
/// sent again 60 ms later, until it has it.
class TcpCall : public testing::Test {
 protected:
  static constexpr std::uint32_t kSize = 176;

  void run(Duration length) {
    for (const Duration end = now + length; now < end; now += 20ms) {
      if (!missing.empty() && now - missing.begin()->second >= 60ms) {
        missing.begin()->second = now;
        deliver(missing.begin()->first, now, true, !is_cut_off);
      }
      missing[next] = now;
      deliver(next, now + 5ms, !lost_before(next), !lost_beyond(next) && !is_cut_off);
      ++next;
    }
  }

  void deliver(int number, Duration time, bool passes, bool arrives) {
    if (passes) {
      rig.send(time, ethernet() / ip(kUnlisted, kClient) / tcp(3478, 50000, {number * kSize}) /
                         padded_turn_channel() /
                         rtp({static_cast<std::uint16_t>(number), number * 160U, 0}) /
                         payload(160));
    }
    if (passes && arrives) {
      missing.erase(number);
      const int wanted = missing.empty() ? std::max(next, number + 1) : missing.begin()->first;
      rig.send(time + 2ms,
               ethernet() / ip(kClient, kUnlisted) / tcp(50000, 3478, {0, wanted * kSize}));
    }
  }

  EventLog with_fault(std::function<bool(int)>& place) {
    run(5s);
    place = one_in(10);
    run(8s);
    place = never;
    run(3s);
    return rig.finish();
  }

  static bool never(int /*number*/) { return false; }

  Rig rig;
  Duration now{};
  int next = 1;
  std::map<int, Duration> missing;
  std::function<bool(int)> lost_before = never;
  std::function<bool(int)> lost_beyond = never;
  bool is_cut_off = false;
};

TEST_F(TcpCall, ACleanOneIsGoodAndHasItsRoundTrip) {
  run(15s);
  const EventLog log = rig.finish();
  expect_fields(log.only("call_end"),
                {{"transport", "tcp"}, {"verdict", "good"}, {"client_ip", kClient}});
  EXPECT_NEAR(log.only("call_end")["rtt_client_ms"], 2, 0.2);
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(TcpCall, HolesThatAreFilledAreLossBeforeTheMonitor) {
  const EventLog log = with_fault(lost_before);
  expect_fields(log.only("call_end"), {{"problem", "loss"}, {"side", "wan"}});
  expect_fields(log.only("stream_end"), {{"packets", 800}, {"packets_lost", 0}});
  EXPECT_THAT(alerts_of(log), Each(EndsWith("/wan")));
}

TEST_F(TcpCall, SegmentsThatPassTwiceAreLossBeyondIt) {
  const EventLog log = with_fault(lost_beyond);
  expect_fields(log.only("call_end"), {{"problem", "loss"}, {"side", "lan"}});
  expect_fields(log.only("stream_end"), {{"packets", 800}, {"packets_duplicate", 0}});
  EXPECT_THAT(alerts_of(log), Each(EndsWith("/lan")));
}

TEST_F(TcpCall, ResendingThatBringsNoProgressIsAnOutage) {
  run(8s);
  is_cut_off = true;
  run(5s);
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), Contains("outage/lan"));
  EXPECT_THAT(alerts_of(log), Each(EndsWith("/lan")));
}

}  // namespace
}  // namespace mediatap::test
