/// What real ends do that looks like a fault and is none, and faults that look like none.
#include "events/time_text.hpp"
#include "support/sip_text.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class Telephones : public testing::Test {
 protected:
  void connect(int offered_port, const std::string& offer = "") {
    rig.send(call.now, sip_up(sip.request("INVITE", sdp(kClient, offered_port, offer))));
    rig.send(call.now += 20ms,
             sip_down(sip.response(200, "INVITE", sdp(kUnlisted, call.far.port))));
    rig.send(call.now += 20ms, sip_up(sip.request("ACK")));
  }
  void hang_up(const std::string& headers) {
    ++sip.sequence;
    sip.extra_headers = headers;
    rig.send(call.now, sip_up(sip.request("BYE")));
  }
  Fields the_call() { return (log = rig.finish()).only("call_end"); }

  Rig rig;
  PhoneCall call{rig};
  SipText sip;
  EventLog log;
};

TEST_F(Telephones, OneWhoseReportsNameNobodyHearsNothing) {
  call.far.talks = call.far.reports = false;
  connect(call.client.port);
  call.run(20s);
  const Fields end = the_call();
  EXPECT_THAT(alerts_of(log), ElementsAre("one_way/wan"));
  EXPECT_EQ(end.text("verdict"), "bad");
  EXPECT_EQ(end.text("direction"), "down");
  EXPECT_EQ(end.text("cause"), "nat");
}

TEST_F(Telephones, MediaThatArrivesByAnotherPathIsNoFault) {
  call.far.uncaptured = always;
  call.far.reports = false;
  connect(call.client.port);
  call.run(20s);
  EXPECT_EQ(the_call().text("verdict"), "good");
}

TEST_F(Telephones, OneThatOnlySendsNeedsToHearNothing) {
  call.far.talks = call.far.reports = false;
  connect(call.client.port, "a=sendonly\r\n");
  call.run(20s);
  EXPECT_EQ(the_call().text("verdict"), "good");
}

TEST_F(Telephones, ACarrierThatNamesNobodyIsBelievedOnlyIfThePortIsWrong) {
  call.far.misreport = [](PhoneCall::Block& /*block*/) { return false; };
  for (const auto& [offset, verdict] : {std::pair(0, "good"), {100, "bad"}}) {
    connect(call.client.port + offset);
    call.run(20s);
    EXPECT_EQ(the_call().text("verdict"), verdict);
  }
}

TEST_F(Telephones, AByeThatTellsOfAMediaTimeoutIsBad) {
  call.far.talks = call.far.reports = call.client.reports = false;
  for (const auto& [text, verdict] :
       {std::pair("RTP timeout", "bad"), {"Normal clearing", "good"}}) {
    sip = {.call_id = text};
    connect(call.client.port);
    call.run(10s);
    hang_up(std::string("Reason: Q.850;text=\"") + text + "\"\r\n");
    EXPECT_EQ(the_call().text("verdict"), verdict);
  }
}

TEST_F(Telephones, AnAlertByRtcpIsDatedToTheSecondsThatTheReportCovers) {
  call.run(11s);
  call.client.lost_beyond = one_in(4);
  call.run(10s);
  the_call();
  const Fields alert = log.all("alert").at(0);
  EXPECT_GE(alert.time, kStart + 15s);
  EXPECT_EQ(parse_time(alert.text("onset_time")), kStart + 11s);
}

TEST_F(Telephones, AJitterFigureThatOnlyGrowsIsNoFault) {
  std::uint32_t ticks = 0;
  call.far.misreport = [&](PhoneCall::Block& block) {
    block.jitter = ticks += 900;
    return true;
  };
  call.run(40s);
  EXPECT_EQ(the_call().text("verdict"), "good");
}

TEST_F(Telephones, ADelayThatHappensToBeAWholeSecondIsNoLie) {
  call.run(6s);
  call.far.misreport = [](PhoneCall::Block& block) {
    block.held &= 0xffff0000;
    return true;
  };
  call.run(4s);
  EXPECT_THAT(the_call().text("blind_spots"), Not(HasSubstr("false_reports")));
}

TEST_F(Telephones, G722MayCountSixteenThousandTicksASecond) {
  call.far.header.type = 9;
  for (int i = 0; i < 500; ++i) {
    call.run(20ms);
    call.far.header.timestamp += 160;
  }
  the_call();
  const Fields stream = log.all("stream_end", "codec", "g722").at(0);
  EXPECT_EQ(stream["clock_rate_hz"], 16'000);
  EXPECT_LT(stream["jitter_ms"], 1);
}

TEST_F(Telephones, MusicOnHoldMayMeetTheNumbersOfTheStreamThatItReplaces) {
  call.run(6s);
  const Rtp before = call.far.header;
  call.far.header = {static_cast<std::uint16_t>(before.sequence - 380), 77, 0, false, 0xcccc};
  call.run(8s);
  call.far.header = before;
  call.far.header.sequence += 400;
  call.far.header.timestamp += 400 * 160;
  call.far.reports = call.client.reports = false;
  call.run(6s);
  the_call();
  EXPECT_EQ(log.sum("stream_end", "packets_lost"), 0);
}

TEST_F(Telephones, MergedDatagramsAreABlindSpotAndLostJumboFramesAreLoss) {
  call.client.reports = call.far.reports = false;
  call.far.payload_size = 4000;
  call.run(200ms);
  call.far.lost_before = one_in(5);
  call.run(10s);
  EXPECT_EQ(the_call().text("problem"), "loss");

  call.far.lost_before = [](int number) { return number % 4 != 0; };
  call.run(10s);
  EXPECT_THAT(the_call().text("blind_spots"), HasSubstr("merged_datagrams"));
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(Telephones, RedundantAudioIsNamedByTheCodecInside) {
  call.far.header.type = 121;
  connect(call.client.port, "a=rtpmap:121 RED/8000\r\na=fmtp:121 8/8\r\n");
  call.run(3s);
  the_call();
  EXPECT_EQ(log.all("stream_end", "direction", "down").at(0).text("codec"), "pcma");

  for (std::uint16_t i = 0; i < 150; ++i) {  // and without signalling, by its headers
    rig.send(i * 20ms, ethernet() / ip(kClient, kUnlisted) / udp(4000, 4002) /
                           rtp({i, i * 160U, 99, false, 7}) / hex("80 02 80 a0 00") / payload(320));
  }
  EXPECT_EQ(rig.finish().only("stream_end").text("codec"), "pcmu");
}

}  // namespace
}  // namespace mediatap::test
