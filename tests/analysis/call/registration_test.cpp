#include <fmt/core.h>

#include "support/site_rig.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

const std::string kStranger = "198.19.0.9";

/// A telephone behind a NAT, with both of the gateway's links watched.
class Registrations : public testing::Test {
 protected:
  void send_register() {
    const std::string text = sip.request("REGISTER");
    rig.show_sip(now += 10ms, kClient, kUnlisted, text);
    rig.show_sip(now += 1ms, kOutside[0], kUnlisted, text, 1);
  }
  /// A status of zero is no response.
  void ask(int status, int expires = 60) {
    ++sip.sequence;
    sip.extra_headers = fmt::format(
        "Contact: <sip:anna@{}>;expires={}\r\nAuthorization: Digest response=\"hunter2\"\r\n",
        kClient, expires);
    send_register();
    if (status != 0) {
      rig.show_sip(now += 10ms, kUnlisted, kOutside[0], sip.response(status, "REGISTER"), 1);
      rig.show_sip(now += 1ms, kUnlisted, kClient, sip.response(status, "REGISTER"));
    }
  }
  void wait(Duration length) {
    for (const Duration end = now + length; now < end;) {
      rig.send(now += 1s, ethernet() / payload(46));
    }
  }
  void call_from(const std::string& server, const std::string& call_id, bool gets_in = false) {
    const SipText call{.call_id = call_id, .uri = "sip:anna@" + kClient};
    for (const Duration pause : {0ms, 500ms, 1000ms, 2000ms, 4000ms}) {
      rig.show_sip(now += pause, server, kOutside[0], call.request("INVITE"), 1);
      if (gets_in) {
        rig.show_sip(now += 1ms, server, kClient, call.request("INVITE"));
      }
    }
  }
  /// "failed/credentials" for each of the telephone's events.
  std::vector<std::string> states() {
    std::vector<std::string> found;
    for (const Fields& one : (log = rig.finish()).all("registration", "client_ip", kClient)) {
      found.push_back(one.text("state") + (one.has("reason") ? "/" + one.text("reason") : ""));
    }
    return found;
  }

  SiteRig rig;
  SipText sip{.call_id = "register"};
  Duration now{};
  EventLog log;
};

TEST_F(Registrations, ChallengesAndRenewalsAreOneEventWithoutTheDigest) {
  for (int i = 0; i < 5; ++i) {
    ask(401);
    ask(200);
    wait(50s);
  }
  EXPECT_THAT(states(), ElementsAre("registered"));
  EXPECT_EQ(log.all("registration").size(), 1U);
  EXPECT_THAT(testing::PrintToString(log.events), Not(HasSubstr("hunter2")));
}

TEST_F(Registrations, AWrongPasswordFailsOnceUntilItIsMended) {
  for (int i = 0; i < 3; ++i) {
    ask(401);
    ask(401);
    wait(15s);
  }
  ask(401);
  ask(200);
  EXPECT_THAT(states(), ElementsAre("failed/credentials", "registered"));
  EXPECT_EQ(log.all("registration")[0]["sip_status"], 401);
}

TEST_F(Registrations, ARefusalThatARetryMendsIsNoFailure) {
  for (const int status : {401, 401, 200, 423, 200, 503, 200}) {
    ask(status);
    wait(1s);
  }
  wait(10s);
  EXPECT_THAT(states(), ElementsAre("registered"));
}

TEST_F(Registrations, ALastingRefusalIsQuoted) {
  sip.phrase = "Account closed";
  ask(403);
  wait(10s);
  EXPECT_THAT(states(), ElementsAre("failed/rejected"));
  EXPECT_THAT(log.only("registration").text("summary"), HasSubstr("\"Account closed\""));
}

TEST_F(Registrations, OnlyRepeatsShowThatNoResponseCame) {
  ask(0);
  wait(40s);
  EXPECT_THAT(states(), IsEmpty());
  ask(0);
  for (int i = 0; i < 10; ++i) {
    wait(4s);
    send_register();
  }
  EXPECT_THAT(states(), ElementsAre("failed/no_response"));
}

TEST_F(Registrations, OneThatIsNotRenewedExpires) {
  ask(200);
  wait(62s);
  ask(200);
  wait(70s);
  EXPECT_THAT(states(), ElementsAre("registered", "expired"));
}

TEST_F(Registrations, ClearingOldContactsIsNoSigningOff) {
  for (const int expires : {60, 0, 60, 0}) {
    ask(200, expires);
  }
  wait(100s);
  EXPECT_THAT(states(), ElementsAre("registered", "unregistered"));
}

TEST_F(Registrations, GuessersStayWithinTheirBoundAndPushNoTelephoneOut) {
  ask(200);
  for (int i = 0; i < 6000; ++i) {
    const SipText guess{.call_id = std::to_string(i), .extra_headers = "m: <sip:x@y>\r\n"};
    const std::string from = fmt::format("198.19.{}.{}", i / 250, i % 250);
    rig.show_sip(now += 1ms, from, kOutside[0], guess.request("REGISTER"), 1);
    rig.show_sip(now += 1ms, kOutside[0], from, guess.response(403, "REGISTER"), 1);
  }
  wait(70s);
  EXPECT_THAT(states(), ElementsAre("registered", "expired"));
  EXPECT_LE(log.all("registration").size(), 12U);
  EXPECT_GE(log.only("stats")["registrations_unreported"], 5990);
}

TEST_F(Registrations, AnInviteThatTheNatKeepsOutIsAMissedCallOfThatTelephone) {
  ask(200, 3600);
  wait(200s);
  call_from(kUnlisted, "missed");
  wait(40s);
  const Fields call = rig.finish().only("call_end");
  EXPECT_EQ(blame_of(call), "outage/lan/gateway");
  expect_fields(call, {{"client_ip", kClient}, {"cause", "nat"}, {"verdict", "bad"}});
  EXPECT_THAT(call.text("summary"), HasSubstr("register more often"));
}

TEST_F(Registrations, ATelephoneThatGetsTheInviteAndIsSilentIsNotTheNatsFault) {
  ask(200, 3600);
  call_from(kUnlisted, "ignored", true);
  wait(40s);
  const Fields call = rig.finish().only("call_end");
  EXPECT_EQ(blame_of(call), "outage/lan/");
  EXPECT_FALSE(call.has("cause"));
}

TEST_F(Registrations, AStrangersInvitesAndThoseForAnExpiredTelephoneAreOnlyCounted) {
  ask(200);
  call_from(kStranger, "stranger");
  wait(100s);
  call_from(kUnlisted, "late");
  wait(40s);
  log = rig.finish();
  EXPECT_THAT(log.all("call_end"), IsEmpty());
  EXPECT_THAT(log.all("alert"), IsEmpty());
  EXPECT_EQ(log.only("stats")["sip_calls_unreported"], 2);
}

}  // namespace
}  // namespace mediatap::test
