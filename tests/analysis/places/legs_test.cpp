/// A local PBX between the telephone and the carrier.
#include "analysis/call/legs/trunk_matcher.hpp"
#include "support/site_rig.hpp"

namespace mediatap::test {
namespace {

using testing::Each;
using testing::IsEmpty;

class Relay : public testing::Test {
 protected:
  Relay() {
    call.route = [this](const PhoneCall::Datagram& one) {
      const int near_port = one.is_up ? one.from_port : one.to_port;
      const int far_port = one.is_up ? one.to_port : one.from_port;
      const std::array inner{at(kClient, near_port), at(kPbx, far_port + 1000)};
      const std::array outer{at(kPbx, near_port + 1000), at(kUnlisted, far_port)};
      const auto show = [&](const std::array<Endpoint, 2>& leg) {
        rig.show(call.now, leg[one.is_up ? 0 : 1], leg[one.is_up ? 1 : 0], one.payload);
      };
      show(one.is_up ? inner : outer);
      if (one.is_up || !drops_down || !drops_down(std::max(one.number, 0))) {
        show(one.is_up ? outer : inner);
      }
    };
  }
  Fields end() { return (log = rig.finish()).only("call_end"); }

  SiteRig rig{false};
  PhoneCall call{rig};
  std::function<bool(int)> drops_down;
  EventLog log;
};

TEST_F(Relay, ItsLegsAreOneCallWithoutAnySignalling) {
  call.run(20s);
  expect_fields(end(), {{"verdict", "good"}, {"client_ip", kClient}, {"coverage", "full"}});
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(Relay, TheProvidersLossIsTheWansInBothDirections) {
  call.far.lost_before = call.client.lost_beyond = one_in(8);
  call.run(30s);
  EXPECT_EQ(blame_of(end()), "loss/wan/");
  EXPECT_THAT(alerts_of(log), Each("loss/wan"));
}

TEST_F(Relay, TheTelephonesLossIsNotThePbxs) {
  call.client.lost_before = one_in(8);
  call.run(30s);
  EXPECT_EQ(blame_of(end()), "loss/lan/");
  EXPECT_THAT(alerts_of(log), Each("loss/lan"));
}

TEST_F(Relay, WhatLeavesItWorseIsItsOwn) {
  drops_down = call.far.lost_beyond = one_in(8);
  call.run(30s);
  EXPECT_EQ(blame_of(end()), "loss/lan/pbx");
}

TEST_F(Relay, WhatDoesNotLeaveItIsItsOutage) {
  call.run(10s);
  drops_down = call.far.lost_beyond = always;
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "outage/lan/pbx");
}

TEST_F(Relay, TheProvidersOutageIsNotThePbxs) {
  call.run(15s);
  call.far.talks = call.far.reports = false;
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "outage/wan/");
  EXPECT_THAT(alerts_of(log), Each("outage/wan"));
}

/// A PBX that makes a new Call-ID and new RTP for its trunk.
class BackToBack : public testing::Test {
 protected:
  BackToBack() {
    inner.far.address = outer.client.address = kPbx;
    inner.far.header.ssrc = 0xcccc;
    outer.client.header.ssrc = 0xdddd;
  }
  void invite(const SipText& sip, const PhoneCall& leg, Duration time) {
    rig.show_sip(time, leg.client.address, leg.far.address,
                 sip.request("INVITE", sdp(leg.client.address, leg.client.port)));
  }
  void answer(const SipText& sip, const PhoneCall& leg, Duration time, int status = 200) {
    rig.show_sip(time, leg.far.address, leg.client.address,
                 sip.response(status, "INVITE", sdp(leg.far.address, leg.far.port)));
    rig.show_sip(time, leg.client.address, leg.far.address, sip.request("ACK"));
  }
  Fields telephones_call(Duration talk) {
    for (inner.now = outer.now = 1s; inner.now < talk;) {
      inner.run(20ms);
      outer.run(20ms);
    }
    return (log = rig.finish()).all("call_end", "sip_call_id", "inner").at(0);
  }

  SiteRig rig{false};
  PhoneCall inner{rig};
  PhoneCall outer{rig, 100};
  SipText telephone{.call_id = "inner"};
  SipText trunk{.call_id = "outer"};
  EventLog log;
};

TEST_F(BackToBack, TheTelephoneTakesItsTrunksTrouble) {
  invite(telephone, inner, 0s);
  invite(trunk, outer, 20ms);
  answer(trunk, outer, 900ms);
  answer(telephone, inner, 920ms);
  outer.far.lost_before = one_in(8);
  const Fields call = telephones_call(30s);
  EXPECT_EQ(blame_of(call), "loss/wan/");
  EXPECT_EQ(call.text("linked_call_ids"),
            log.all("call_end", "sip_call_id", "outer").at(0).text("call_id"));
}

TEST_F(BackToBack, OfTwoTrunksThatFitNeitherIsTied) {
  const SipText rival{.call_id = "rival"};
  const PhoneCall other = [&] {
    PhoneCall leg(rig, 200);
    leg.client.address = kPbx;
    return leg;
  }();
  invite(telephone, inner, 0s);
  invite(trunk, outer, 20ms);
  invite(rival, other, 40ms);
  answer(trunk, outer, 900ms);
  answer(rival, other, 910ms);
  answer(telephone, inner, 920ms);
  inner.far.lost_before = one_in(8);
  const Fields call = telephones_call(30s);
  EXPECT_EQ(blame_of(call), "loss/unknown/");
  EXPECT_FALSE(call.has("linked_call_ids") && !call.text("linked_call_ids").empty());
}

TEST_F(BackToBack, ItsOwnFailureIsLocalAndItsTrunksIsNot) {
  invite(telephone, inner, 0s);
  answer(telephone, inner, 100ms, 503);
  EXPECT_EQ(telephones_call(0s).text("side"), "lan");
  invite(telephone, inner, 0s);
  invite(trunk, outer, 20ms);
  answer(trunk, outer, 80ms, 503);
  answer(telephone, inner, 100ms, 503);
  EXPECT_EQ(telephones_call(0s).text("side"), "wan");
}

TEST(TrunkNumbers, APrefixThatAPbxAddsMakesNoOtherNumber) {
  EXPECT_TRUE(is_same_number("9030123456", "+4930123456"));
  EXPECT_FALSE(is_same_number("030123456", "030123457"));
  EXPECT_FALSE(is_same_number("11", "211"));
  EXPECT_FALSE(is_same_number("", ""));
}

}  // namespace
}  // namespace mediatap::test
