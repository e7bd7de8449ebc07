#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// A call without RTCP, so that no receiver can deny the gaps.
class SensorGap : public testing::Test {
 protected:
  SensorGap() {
    call.client.reports = call.far.reports = false;
    call.run(10s);
  }

  void miss(int seconds, bool is_certain) {
    const Timestamp since = kStart + call.now;
    call.client.uncaptured = call.far.uncaptured = always;
    for (int i = 0; i < seconds; ++i) {
      call.run(1s);
      rig.on_capture_gap({since, is_certain});
      rig.send(call.now, ethernet() / payload(46));  // keeps the clock running
    }
    call.client.uncaptured = call.far.uncaptured = nullptr;
  }

  Rig rig;
  PhoneCall call{rig};
};

TEST_F(SensorGap, IsNoLossOfTheCallOrOfItsStreams) {
  for (const bool is_certain : {true, false}) {
    miss(15, is_certain);
    call.run(10s);
    const EventLog log = rig.finish();
    const Fields end = log.only("call_end");
    EXPECT_EQ(end.text("summary"),
              "Good: what the monitor saw was sound, but the capture missed packets.");
    EXPECT_EQ(end["down_packets_lost"], 0);
    EXPECT_THAT(alerts_of(log), IsEmpty());
    for (const Fields& stream : log.all("stream_end")) {
      EXPECT_GT(stream["mos"], 4.3);
    }
    call.run(10s);
  }
}

TEST_F(SensorGap, DoesNotExcuseALaterFault) {
  miss(5, true);
  call.run(10s);
  call.far.lost_before = one_in(5);
  call.run(20s);
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), ElementsAre("loss/wan"));
  EXPECT_NEAR(log.only("call_end")["down_packets_lost"], 200, 1);
}

TEST_F(SensorGap, DoesNotExcuseACallThatBeganAfterIt) {
  call.far.lost_before = one_in(5);
  for (int i = 0; i < 10; ++i) {
    rig.on_capture_gap({kStart - 1s});
    call.run(1s);
  }
  EXPECT_THAT(alerts_of(rig.finish()), ElementsAre("loss/wan"));
}

TEST_F(SensorGap, ALinkThatFallsSilentAsTheCallEndsHasMissedNothing) {
  miss(10, false);
  EXPECT_THAT(rig.finish().only("call_end").text("blind_spots"), Not(HasSubstr("capture_drops")));
}

}  // namespace
}  // namespace mediatap::test
