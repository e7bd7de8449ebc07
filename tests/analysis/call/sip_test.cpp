#include <fmt/core.h>

#include "analysis/call/session_table.hpp"
#include "support/sip_fixture.hpp"

namespace mediatap::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

TEST_F(Sip, SignallingAndMediaAreOneCallWithOneIdentifier) {
  connect();
  media.run(5s);
  sip.is_callees = true;
  down(sip.request("BYE"));
  wait(10s);
  const Fields call = the_call();
  EXPECT_EQ(call.text("service"), "sip");
  EXPECT_EQ(call.text("caller"), "+1-555-0100");
  EXPECT_EQ(call.text("callee"), "5550199");
  EXPECT_EQ(call.text("caller_side"), "lan");
  EXPECT_EQ(call.text("hung_up_by"), "callee");
  EXPECT_NEAR(call["ring_time_s"], 0.5, 1e-6);
  EXPECT_NEAR(call["answer_time_s"], 2, 1e-6);
  EXPECT_LT(call.time, kStart + 11s);
  EXPECT_THAT(call.text("sip_messages"), HasSubstr("0.500:callee:180"));
  for (const Fields& event : log.events) {
    EXPECT_TRUE(!event.has("call_id") || event.text("call_id") == call.text("call_id")) << event;
  }
}

TEST_F(Sip, ACallWithoutMediaRepeatsItselfOnlyEveryHalfHour) {
  connect();
  wait(70min);
  EXPECT_EQ(the_call().text("sip_outcome"), "answered");
  EXPECT_EQ(log.all("call").size(), 4);  // it rings, is answered, and reminds twice
}

TEST_F(Sip, ACallWithoutMediaReportsANewMessage) {
  connect();
  wait(60s);
  invite_again("a=sendonly\r\n", "a=recvonly\r\n");
  wait(60s);
  the_call();
  EXPECT_TRUE(log.all("call").back().has("hold_time_s"));
  EXPECT_EQ(log.all("call").size(), 3);
}

TEST_F(Sip, OnlyAServersFailureIsAFault) {
  for (const auto& [status, outcome, verdict] : {std::tuple(486, "busy", "good"),
                                                 {603, "declined", "good"},
                                                 {487, "cancelled", "good"},
                                                 {404, "rejected", "good"},
                                                 {480, "missed", "good"},
                                                 {408, "no_response", "bad"},
                                                 {503, "server_error", "bad"}}) {
    up(sip.request("INVITE"));
    down(sip.response(status));
    wait(8s);
    down(sip.response(status));  // a repeat is no new call
    const Fields call = the_call();
    EXPECT_EQ(call.text("sip_outcome"), outcome);
    EXPECT_EQ(call.text("verdict"), verdict);
    EXPECT_EQ(call.text("side"), call.text("verdict") == "bad" ? "wan" : "");
    EXPECT_THAT(call.text("summary"), HasSubstr(fmt::format("(SIP {})", status)));
  }
}

TEST_F(Sip, AnInviteThatIsRepeatedInVainIsAFaultOnTheCalleesSide) {
  for (const Duration pause : {0ms, 500ms, 1000ms, 2000ms, 4000ms}) {
    down(sip.request("INVITE"), pause);
  }
  const Fields call = the_call();
  EXPECT_EQ(call.text("sip_outcome"), "no_response");
  EXPECT_EQ(call.text("side"), "lan");
}

TEST_F(Sip, AnswersThatTakeAnotherPathAreNoFault) {
  up(sip.request("INVITE"));
  up(sip.request("ACK"), 3s);
  wait(60s);
  EXPECT_EQ(the_call().text("verdict"), "good");
}

TEST_F(Sip, AMissingAckIsAFaultOnlyIfTheAnswerIsRepeated) {
  for (const int repeats : {0, 4}) {
    up(sip.request("INVITE"));
    for (int i = 0; i <= repeats; ++i) {
      down(sip.response(200), 250ms * (1 << i));
    }
    wait(40s);
    EXPECT_EQ(the_call().text("sip_outcome"), repeats > 0 ? "unacknowledged" : "answered");
  }
}

TEST_F(Sip, ARetryWithCredentialsIsTheSameCallAndTheyAreNotWritten) {
  up(sip.request("INVITE"));
  down(sip.response(407));
  up(sip.request("ACK"));
  wait(6s);
  ++sip.sequence;
  sip.extra_headers = "Proxy-Authorization: Digest response=\"hunter2\", ,,odd\r\n";
  connect("a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:hunter2\r\n");
  const Fields call = the_call();
  EXPECT_EQ(call["sip_status"], 200);
  EXPECT_NEAR(call["answer_time_s"], 8.03, 0.01);
  EXPECT_THAT(testing::PrintToString(log.events), Not(HasSubstr("hunter2")));
}

TEST_F(Sip, AForkThatIsBusyDoesNotEndOneThatRings) {
  SipText other = sip;
  other.branch = "2";
  down(sip.request("INVITE"));
  down(other.request("INVITE"));
  up(other.response(486));
  up(sip.response(180));
  wait(20s);
  up(sip.response(200));
  down(sip.request("ACK"));
  const Fields call = the_call();
  EXPECT_EQ(call["sip_status"], 200);
  EXPECT_THAT(call.text("blind_spots"), HasSubstr("media_path"));
}

TEST_F(Sip, AByeWhileItRingsCancelsTheCallUnlessAnotherForkAnswers) {
  for (const bool is_answered : {false, true}) {
    up(sip.request("INVITE"));
    down(sip.response(180));
    SipText bye = sip;
    ++bye.sequence;
    up(bye.request("BYE"), 3s);
    down(bye.response(200, "BYE"));
    if (is_answered) {
      down(sip.response(200), 2s);
    }
    EXPECT_EQ(the_call().text("sip_outcome"), is_answered ? "answered" : "cancelled");
  }
}

TEST_F(Sip, RegistrationsAreNoCalls) {
  for (const std::string method : {"REGISTER", "OPTIONS"}) {
    up(sip.request(method));
    down(sip.response(200, method));
  }
  EXPECT_THAT(rig.finish().all("call_end"), IsEmpty());
}

TEST_F(Sip, CompactFoldedAndMultipartMessagesAreRead) {
  const std::string body =
      "--b\r\nContent-Type: application/isup\r\n\r\n\x01\x02\r\n--b\r\n"
      "Content-Type: application/sdp\r\n\r\n" +
      sdp(kClient, media.client.port) + "\r\n--b--\r\n";
  up(
      fmt::format("INVITE tel:5550199 SIP/2.0\r\nv: SIP/2.0/UDP a;branch=1\r\nf: "
                  "<tel:+15550100;x=y>\r\n\t;tag=a\r\n"
                  "t: sip:5550199@b\r\ni:\r\n short\r\nCSeq: 1 INVITE\r\nc: "
                  "multipart/mixed;boundary=b\r\nl: {}\r\n\r\n{}",
                  body.size(), body));
  media.run(2s);
  const Fields call = the_call();
  EXPECT_EQ(call.text("sip_call_id"), "short");
  EXPECT_EQ(call.text("caller"), "+15550100");
  EXPECT_GT(call["up_packets"], 0);
}

TEST_F(Sip, MalformedMessagesAreCountedAndSkipped) {
  up("INVITE sip:a@b SIP/2.0\r\nFrom: <\r\n\r\n");
  down("SIP/2.0 9999 \r\n\r\n");
  connect();
  EXPECT_EQ(the_call()["sip_status"], 200);
  EXPECT_EQ(log.only("stats")["sip_malformed"], 2);
}

TEST_F(Sip, TheSdpOfALateOfferNamesAnEncryptedStreamsCodec) {
  const std::string format = "a=rtpmap:96 AMR/8000\r\n";
  up(sip.request("INVITE"));
  down(sip.response(200, "INVITE", sdp(kUnlisted, media.far.port, format)));
  up(sip.request("ACK", sdp(kClient, media.client.port, format)));
  media.client.header.type = media.far.header.type = 96;
  media.client.payload_size = media.far.payload_size = 43;
  media.run(2s);
  the_call();
  ASSERT_EQ(log.all("stream_end", "codec", "amr").size(), 2U);
  EXPECT_EQ(log.all("stream_end")[0].text("codec_evidence"), "sdp");
}

TEST_F(Sip, ASignalledHoldIsNoOutageHoweverLongAndARefusedOneIs) {
  for (const auto& [length, status] : {std::pair(25s, 200), {200s, 200}, {25s, 488}}) {
    sip = {};
    media.far.talks = media.far.reports = true;
    connect();
    media.run(14s);
    invite_again("a=sendonly\r\n", "a=recvonly\r\n", status);
    media.far.talks = media.far.reports = false;
    length < 30s ? media.run(length) : wait(length);
    invite_again("", "");
    media.far.talks = media.far.reports = true;
    media.run(8s);
    hang_up();
    const Fields call = the_call();
    EXPECT_EQ(call.text("verdict"), status == 200 ? "good" : "bad") << call;
    if (status == 200) {
      EXPECT_NEAR(call["hold_time_s"], to_seconds(length), 0.1);
      EXPECT_GE(call["down_packets"], 1090);
    }
  }
}

TEST_F(Sip, MediaThatMovesToAnotherPathDoesNotEndTheCall) {
  connect();
  media.run(3s);
  wait(150s);
  invite_again("", "");
  hang_up();
  const Fields call = the_call();
  EXPECT_NEAR(call["duration_s"], 155, 1);
  EXPECT_NEAR(call["up_packets"], 150, 5);
}

TEST_F(Sip, SuccessiveCallsOnTheSamePortsAreTwo) {
  for (const std::string name : {"first", "second"}) {
    sip = {.call_id = name};
    ++media.client.header.ssrc;
    ++media.far.header.ssrc;
    connect();
    media.run(3s);
    hang_up();
  }
  const auto calls = rig.finish().all("call_end");
  ASSERT_EQ(calls.size(), 2U);
  EXPECT_EQ(calls[1].text("sip_call_id"), "second");
  EXPECT_NEAR(calls[1]["up_packets"], 150, 5);
}

TEST_F(Sip, ACallThatBeganEarlierKeepsItsIdentifier) {
  media.run(4s);
  invite_again("", "");
  media.run(4s);
  const Fields call = the_call();
  EXPECT_EQ(call.text("sip_call_id"), sip.call_id);
  EXPECT_EQ(call.text("call_id"), log.all("call").front().text("call_id"));
  EXPECT_FALSE(call.has("answer_time_s"));
}

TEST_F(Sip, ACallOutlastsASilenceOfTheWholeCapture) {
  connect();
  media.now += 10min;
  hang_up();
  EXPECT_NEAR(the_call()["duration_s"], 602, 1);
}

TEST_F(Sip, APrivateAddressInTheOfferIsTheLikelyCauseOfOneWayMedia) {
  offered = "192.168.1.5";
  for (const bool is_one_way : {false, true}) {
    media.far.talks = media.far.reports = !is_one_way;
    connect();
    media.run(10s);
    const std::string summary = the_call().text("summary");
    EXPECT_EQ(summary.find("private address") != std::string::npos, is_one_way) << summary;
  }
}

TEST_F(Sip, OnlyAnAcceptedReferIsATransfer) {
  for (const int status : {202, 403}) {
    sip = {};
    connect();
    ++sip.sequence;
    sip.is_in_dialog = true;
    up(sip.request("REFER"));
    down(sip.response(status, "REFER"));
    hang_up();
    const Fields call = the_call();
    EXPECT_EQ(call.has("transferred"), status == 202);
    EXPECT_EQ(call.text("sip_outcome"), "answered");
  }
}

TEST_F(Sip, EarlyMediaBelongsToTheCallAndIsNotOneWay) {
  up(sip.request("INVITE", sdp(kClient, media.client.port)));
  down(sip.response(183, "INVITE", sdp(kUnlisted, media.far.port)));
  media.client.talks = false;
  media.run(20s);
  down(sip.response(486));
  up(sip.request("ACK"));
  const Fields call = the_call();
  EXPECT_EQ(call.text("sip_outcome"), "busy");
  EXPECT_EQ(call.text("verdict"), "good");
  EXPECT_NEAR(call["down_packets"], 1000, 5);
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(Sip, MediaIsFoundAtTheAddressThatANatHasGivenTheSignalling) {
  up(sip.request("INVITE", sdp(kClient, media.client.port + 100)));
  down(sip.response(200, "INVITE", sdp("192.168.7.7", media.far.port)));
  up(sip.request("ACK"));
  media.run(3s);
  const Fields call = the_call();
  EXPECT_EQ(call.text("sip_call_id"), sip.call_id);
  EXPECT_NEAR(call["down_packets"], 150, 5);
}

TEST_F(Sip, ARetryIsJudgedByWhatBecomesOfIt) {
  for (const auto& [refusal, response, outcome] :
       {std::tuple(407, 0, "no_response"), {503, 180, "unknown"}, {302, 486, "busy"}}) {
    sip = {};
    up(sip.request("INVITE"));
    down(sip.response(refusal));
    up(sip.request("ACK"));
    ++sip.sequence;
    up(sip.request("INVITE"));
    for (const Duration pause : {500ms, 1000ms, 2000ms}) {
      response != 0 ? down(sip.response(response)) : up(sip.request("INVITE"), pause);
    }
    EXPECT_EQ(the_call().text("sip_outcome"), outcome) << refusal;
  }
}

TEST_F(Sip, ACancelledForkDoesNotEndTheNextOneThatRings) {
  for (const bool shows_487 : {true, false}) {
    sip = {};
    up(sip.request("INVITE"));
    down(sip.response(180));
    wait(30s);
    up(sip.request("CANCEL"));
    if (shows_487) {
      down(sip.response(487));
    }
    sip.branch = "2";
    up(sip.request("INVITE"));
    down(sip.response(180));
    wait(40s);
    down(sip.response(200));
    EXPECT_EQ(the_call().text("sip_outcome"), "answered");
  }
}

TEST_F(Sip, HangingUpOnASecondForkThatAnsweredDoesNotEndTheCall) {
  const auto to_other = [](std::string message) {
    return message.replace(message.find("tag=b"), 5, "tag=c");
  };
  connect();
  down(to_other(sip.response(200)));
  up(to_other(sip.request("ACK")));
  up(to_other(sip.request("BYE")));
  wait(60s);
  hang_up();
  EXPECT_NEAR(the_call()["duration_s"], 62, 1);
}

TEST_F(Sip, NumbersThatRunOnAreNoLossWhereSignallingHasHeldOrMovedTheMedia) {
  const std::string same = sdp(kUnlisted, media.far.port);
  for (const std::string& meanwhile : {same + "a=inactive\r\n", sdp("10.0.0.9", 4000), same}) {
    const auto ask_again = [&](const std::string& answer) {
      ++sip.sequence;
      sip.is_in_dialog = true;
      up(sip.request("INVITE", sdp(kClient, media.client.port)));
      down(sip.response(200, "INVITE", answer));
    };
    sip = {};
    media.client.reports = media.far.reports = false;
    connect();
    media.run(8s);
    ask_again(meanwhile);
    media.client.lost_before = media.far.lost_before = always;
    media.run(15s);
    media.client.lost_before = media.far.lost_before = nullptr;
    ask_again(same);
    media.run(8s);
    hang_up();
    EXPECT_EQ(the_call().text("verdict"), meanwhile == same ? "bad" : "good") << meanwhile;
  }
}

TEST_F(Sip, ADeclinedLineOfVoiceIsNoHold) {
  const std::string head = "v=0\r\nc=IN IP4 " + kUnlisted + "\r\nm=audio 0 RTP/SAVP 8\r\n";
  for (const std::string next : {"m=audio 30000 RTP/AVP 8\r\n", "m=image 4000 udptl t38\r\n"}) {
    sip = {};
    connect();
    ++sip.sequence;
    sip.is_in_dialog = true;
    up(sip.request("INVITE"));
    down(sip.response(200, "INVITE", head + next));
    wait(10s);
    hang_up();
    EXPECT_FALSE(the_call().has("hold_time_s")) << next;
  }
}

TEST_F(Sip, AScannerIsHeldBackWhateverRefusesIt) {
  for (const int status : {403, 480, 503}) {
    wait(300s);  // for the allowance to come back
    for (int i = 0; i < 100; ++i) {
      sip.call_id = fmt::format("{}-{}", status, i);
      down(sip.request("INVITE"));
      up(sip.response(status));
    }
    EXPECT_EQ(rig.finish().all("call_end").size(), 20U) << status;
  }
}

TEST_F(Sip, AScannerIsCountedAndCostsNoCallItsVerdict) {
  constexpr int kInvites = 2 * SessionTable::kMostUnproven;
  connect();
  media.far.lost_before = one_in(5);
  for (int i = 0; i < kInvites; ++i) {
    const SipText scan{.call_id = std::to_string(i)};
    rig.send(media.now, ethernet() / ip("198.51.100.7", kClient) / udp(5060, 5060) /
                            text(scan.request("INVITE", sdp(kClient, media.client.port))));
    if (i % 40 == 0) {
      media.run(20ms);
    }
  }
  log = rig.finish();
  const auto real = log.all("call_end", "sip_call_id", sip.call_id);
  ASSERT_EQ(real.size(), 1U);
  EXPECT_EQ(real[0].text("problem"), "loss");
  EXPECT_LE(log.all("call_end").size(), 25U);
  EXPECT_EQ(log.only("stats")["sip_calls_unreported"], kInvites + 1 - log.all("call_end").size());
}

TEST_F(Sip, VoipMetricsWitnessLossBeyondTheMonitorWhereThereAreNoOtherReports) {
  for (const unsigned lost : {0U, 40U}) {
    media.far.reports = media.client.reports = false;
    for (int i = 0; i < 4; ++i) {
      media.run(4s);
      Wire report = Wire().u16(0x80cf).u16(10).u32(media.far.header.ssrc);
      report.u16(0x0700)
          .u16(8)
          .u32(media.client.header.ssrc)
          .u8(lost)
          .u8(0)
          .fill(16)
          .u8(38)
          .fill(9);
      media.send(media.far, media.far.report_port, media.client.report_port, raw(report));
    }
    log = rig.finish();
    EXPECT_EQ(alerts_of(log), std::vector<std::string>(lost > 0 ? 1 : 0, "loss/wan"));
    EXPECT_EQ(log.all("stream_end", "direction", "up").at(0)["receiver_mos"], 3.8);
  }
}

}  // namespace
}  // namespace mediatap::test
