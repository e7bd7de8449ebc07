/// Calls that are dropped or never connect, and what their sentence says.
#include "support/sip_fixture.hpp"

namespace mediatap::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

class SipEndings : public Sip {
 protected:
  void talk() {
    sip = {};
    connect();
    media.run(10s);
    ++sip.sequence;
    sip.is_in_dialog = true;
  }
};

TEST_F(SipEndings, ARefreshWithoutAnAnswerDropsTheCallUnlessAPersonHangsUpFirst) {
  for (const Duration waited : {32s, 5s}) {
    talk();
    up(sip.request("UPDATE"));
    media.run(waited);
    hang_up();
    const Fields call = the_call();
    EXPECT_EQ(call.text("verdict"), waited == 32s ? "bad" : "good");
    if (waited == 32s) {
      EXPECT_EQ(call.text("drop_reason"), "no_response");
      EXPECT_THAT(call.text("summary"), AllOf(HasSubstr("the caller dropped the call"),
                                              HasSubstr("callee did not answer")));
      EXPECT_THAT(alerts_of(log), ElementsAre("outage/wan"));
    }
  }
}

TEST_F(SipEndings, ARefreshThatGets481DropsTheCallUnlessItGoesOn) {
  for (const auto& [status, later, reason] :
       {std::tuple(481, 0s, "forgotten"), {481, 20s, ""}, {491, 0s, ""}, {405, 0s, ""}}) {
    talk();
    up(sip.request("INVITE"));
    down(sip.response(status));
    media.run(later);
    hang_up();
    const Fields call = the_call();
    EXPECT_EQ(call.text("drop_reason"), reason) << status;
    EXPECT_EQ(call.text("verdict"), call.has("drop_reason") ? "bad" : "good");
  }
}

TEST_F(SipEndings, OnlyAByeWhoseReasonIsATimeOutIsADrop) {
  for (const auto& [reason, verdict] : {std::pair("SIP;cause=408;text=\"Gone\"", "bad"),
                                        {"Q.850 ; cause = 102", "bad"},
                                        {"SIP;text=\"Session timer expired\"", "bad"},
                                        {"Q.850;cause=16;text=\"Normal clearing\"", "good"},
                                        {"SIP;cause=102", "good"}}) {
    talk();
    sip.extra_headers = std::string("Reason: ") + reason + "\r\n";
    hang_up();
    EXPECT_EQ(the_call().text("verdict"), verdict) << reason;
  }
}

TEST_F(SipEndings, AnAckThatCannotArriveNamesItsAddressAndHeader) {
  for (const std::string header : {"Contact", "Record-Route"}) {
    sip = {};
    down(sip.request("INVITE"));
    sip.extra_headers = header + ": <sip:b@192.168.9.9;lr>\r\n";
    for (int i = 0; i < 6; ++i) {
      up(sip.response(200), 250ms * (1 << i));
    }
    EXPECT_THAT(the_call().text("summary"),
                HasSubstr(header + " header sends the ACK to 192.168.9.9"));
  }
}

TEST_F(SipEndings, ARefusalIsQuotedAndRaisesAnAlertOnlyIfItIsAFault) {
  for (const int status : {403, 503}) {
    sip = {.extra_headers = "Reason: Q.850;cause=21\r\n", .phrase = "Account \"x\"\x1b suspended"};
    up(sip.request("INVITE"));
    down(sip.response(status));
    EXPECT_THAT(the_call().text("summary"),
                AllOf(StartsWith(status == 403 ? "Not connected" : "Bad"),
                      HasSubstr("\"Account 'x'  suspended\""), HasSubstr("Q.850;cause=21")));
    EXPECT_EQ(log.all("alert").size(), status == 503 ? 2U : 0U);
  }
}

TEST_F(SipEndings, ACallThatIsAnsweredElsewhereWasNotHungUp) {
  down(sip.request("INVITE"));
  up(sip.response(180));
  sip.extra_headers = "Reason: SIP;cause=200\r\n";
  down(sip.request("CANCEL"));
  sip.extra_headers = "";
  up(sip.response(487));
  EXPECT_THAT(the_call().text("summary"),
              AllOf(HasSubstr("answered elsewhere"), Not(HasSubstr("hung up"))));
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(SipEndings, NobodyFailsToPickUpWhereNothingRang) {
  for (const int before : {100, 180}) {
    up(sip.request("INVITE"));
    down(sip.response(before));
    down(sip.response(480));
    EXPECT_THAT(the_call().text("summary"),
                HasSubstr(before == 180 ? "nobody picked up" : "nothing rang"));
  }
}

TEST_F(SipEndings, ARefusedHoldIsNoHoldAndHidesNoOutage) {
  for (const auto& [method, status] : {std::pair("UPDATE", 488), {"INVITE", 491}}) {
    media.far.lost_before = nullptr;
    talk();
    up(sip.request(method, sdp(kClient, media.client.port, "a=sendonly\r\n")));
    down(sip.response(status, method), 300ms);
    media.run(5s);
    media.far.talks = media.far.reports = false;
    media.run(20s);
    media.far.talks = media.far.reports = true;
    media.run(5s);
    hang_up();
    const Fields call = the_call();
    EXPECT_EQ(call.text("verdict"), "bad") << method;
    EXPECT_FALSE(call.has("hold_time_s")) << method;
  }
}

TEST_F(SipEndings, ALongLadderSaysHowMuchItLeavesOut) {
  talk();
  for (int i = 0; i < 30; ++i) {
    media.run(1s);
    invite_again("", "");
  }
  EXPECT_THAT(
      the_call().text("sip_ladder"),
      AllOf(HasSubstr("left_out 24"), HasSubstr(kUnlisted + " " + kClient + " 180/INVITE")));
}

}  // namespace
}  // namespace mediatap::test
