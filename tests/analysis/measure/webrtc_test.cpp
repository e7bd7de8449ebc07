#include "support/phone_call.hpp"
#include "support/webrtc_call.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class WebRtc : public testing::Test {
 protected:
  void finish() {
    call.lost_before = call.lost_beyond = nullptr;
    call.run(1s);
    log = rig.finish();
  }
  Fields stream(std::uint32_t ssrc) const { return WebRtcCall::stream(log, ssrc); }
  Fields video() const { return stream(WebRtcCall::kVideo); }

  Rig rig;
  WebRtcCall call{rig};
  EventLog log;
};

TEST_F(WebRtc, ExtensionsAreLearnedInBothFormsUnderAnyIdentifier) {
  for (const auto& [two_bytes, id] : {std::pair{false, 1}, {false, 11}, {true, 3}, {true, 200}}) {
    SCOPED_TRACE(id);
    WebRtcCall one(rig);
    one.two_byte_form = two_bytes;
    one.first_id = id;
    one.run(6s);
    one.speaks = false;
    one.run(4s);
    log = rig.finish();
    const Fields voice = stream(WebRtcCall::kVoice);
    expect_fields(voice, {{"media", "audio"}, {"talk_time_estimated", 0}, {"packets", 500}});
    EXPECT_NEAR(voice["talk_time_s"], 6, 0.3);
    EXPECT_LT(voice["queue_delay_max_ms"], 1);
    expect_fields(video(), {{"media", "video"}, {"frames", one.frames}, {"talk_time_s", ""}});
    EXPECT_EQ(log.only("call_end").text("verdict"), "good");
  }
}

TEST_F(WebRtc, RepairedPacketsCompleteTheirFramesAndAreNoMedia) {
  call.run(8s);
  call.lost_before = one_in(8);
  call.run(8s);
  finish();
  expect_fields(video(), {{"packets_lost", 75}, {"packets_lost_beyond", 0}});
  EXPECT_NEAR(video()["packets_repaired"], 75, 1);
  EXPECT_NEAR(video()["frames"], call.frames, 1);
  expect_fields(stream(WebRtcCall::kRepairs), {{"repairs_ssrc", "0x000000b1"}, {"media", ""}});
  EXPECT_THAT(alerts_of(log), ElementsAre("loss/wan"));
}

TEST_F(WebRtc, ARepairOfAPacketThatHadPassedIsLossBeyondTheMonitor) {
  call.run(8s);
  call.lost_beyond = one_in(8);
  call.run(8s);
  finish();
  expect_fields(video(), {{"packets_lost", 0}, {"packets_repaired", 0}, {"frames", call.frames}});
  EXPECT_NEAR(video()["packets_lost_beyond"], 75, 1);
  EXPECT_THAT(alerts_of(log), ElementsAre("loss/lan"));
}

TEST_F(WebRtc, FeedbackThatStopsIsAnOutageBeyondTheMonitor) {
  call.run(8s);
  call.client_receives = false;
  call.run(4s);
  call.client_receives = true;
  call.run(4s);
  finish();
  EXPECT_THAT(alerts_of(log), ElementsAre("outage/lan"));
  expect_fields(log.only("call_end"), {{"verdict", "bad"}, {"direction", "down"}});
  EXPECT_NEAR(video()["stall_time_s"], 4, 0.3);
}

TEST(WebRtcWithoutNumbers, FeedbackThatStopsIsStillAnOutage) {
  for (const auto way : {&WebRtcCall::follows_rfc_8888, &WebRtcCall::encrypts_extensions}) {
    for (const bool is_cut_off : {true, false}) {
      Rig rig;
      WebRtcCall call(rig);
      call.*way = true;
      call.run(8s);
      call.client_receives = false;
      if (!is_cut_off) {  // the camera goes off, and voice alone may get no feedback
        call.layers.clear();
      }
      call.run(4s);
      EXPECT_EQ(alerts_of(rig.finish()),
                std::vector<std::string>(is_cut_off ? 1 : 0, "outage/lan"));
    }
  }
}

TEST_F(WebRtc, AReceiverThatNeverGaveFeedbackHasNoOutage) {
  call.client_receives = false;
  call.run(15s);
  finish();
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(WebRtc, AQueueShowsInTheSendTimes) {
  call.run(8s);
  call.queue_growth = 1ms;
  call.run(4s);
  call.queue_growth = 0s;
  call.run(4s);
  call.queue_growth = -1ms;
  call.run(5s);
  finish();
  EXPECT_NEAR(stream(WebRtcCall::kVoice)["queue_delay_max_ms"], 540, 20);
  EXPECT_LT(stream(WebRtcCall::kClientsVoice)["queue_delay_max_ms"], 1);
  EXPECT_THAT(alerts_of(log), ElementsAre("jitter/wan"));
}

TEST_F(WebRtc, LostFramesAreAFreeze) {
  call.repairs = false;
  call.run(8s);
  call.lost_before = always;
  call.run(600ms);
  finish();
  EXPECT_EQ(video()["stalls"], 1);
  EXPECT_NEAR(video()["stall_time_s"], 0.64, 0.05);
}

TEST_F(WebRtc, AStillScreenOrACameraTurnedOffIsNoFreezeAndNoNewCall) {
  for (const Duration pause : {1s, 3s, 40s}) {
    call.layers = {WebRtcCall::kVideo};
    call.run(4s);
    call.layers = {};
    call.run(pause);
  }
  call.layers = {WebRtcCall::kVideo};
  call.run(4s);
  finish();
  EXPECT_EQ(log.sum("stream_end", "stalls"), 0);
  EXPECT_EQ(log.only("call_end").text("verdict"), "good");
}

TEST_F(WebRtc, LayersOfSimulcastAreMediaOfOneCall) {
  call.layers = {0xb1, 0xb3, 0xb5};
  call.run(6s);
  finish();
  for (const std::uint32_t ssrc : call.layers) {
    expect_fields(stream(ssrc), {{"media", "video"}, {"repairs_ssrc", ""}});
  }
  EXPECT_EQ(log.only("call_end").text("verdict"), "good");
}

TEST_F(WebRtc, AMoveFromARelayAndAnIceRestartStayOneCall) {
  call.framing = turn_channel();
  call.run(8s);
  call.framing = {};
  call.far_address = "198.51.100.7";
  call.run(8s);
  call.client_port = 50002;
  call.run(20s);
  finish();
  EXPECT_EQ(log.all("flow_end").size(), 3);
  EXPECT_EQ(log.only("call_end").text("verdict"), "good");
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

}  // namespace
}  // namespace mediatap::test
