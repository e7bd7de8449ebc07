#include "support/calls.hpp"
#include "support/sip_text.hpp"
#include "support/webrtc_call.hpp"

namespace mediatap::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using Kind = sim::Fault::Kind;

constexpr sim::Span kTrouble{12s, 16s};
const sim::Fault kWanLoss{Kind::kLoss, 0.15, sim::Side::kWan, sim::Direction::kDown, kTrouble};

class Site : public testing::Test {
 protected:
  /// Each has a client of its own.
  void add_calls(unsigned count, unsigned far_network, const std::vector<sim::Fault>& faults = {}) {
    for (unsigned i = 0; i < count; ++i) {
      const auto number = static_cast<unsigned>(scenario.rtp_calls.size());
      scenario.rtp_calls.push_back({.span = {0s, length},
                                    .client = {.host = number, .faults = faults},
                                    .far_host = far_network * sim::kHostsPerNetwork + i});
    }
  }
  void congest(sim::Span span) {
    scenario.bottleneck.down_bps = 2e6;
    scenario.transfers.push_back({span, {.host = 99}, sim::Direction::kDown, 10e6});
  }
  EventLog run() const { return Outcome(scenario, options).log; }

  Duration length = 45s;
  sim::Scenario scenario;
  AnalysisOptions options;
};

TEST_F(Site, ManyCallsOfOneClientAreNoIncident) {
  add_calls(5, 0, {kWanLoss});
  for (sim::Session& call : scenario.rtp_calls) {
    call.client.host = 0;
  }
  EXPECT_THAT(run().all("incident"), IsEmpty());
}

TEST_F(Site, WithOneFarNetworkTheLinkAndTheServerCannotBeToldApart) {
  add_calls(3, 0, {kWanLoss});
  const EventLog log = run();
  const Fields incident = log.only("incident_end");
  EXPECT_THAT(incident.text("summary"), HasSubstr("cannot be told apart"));
  EXPECT_EQ(log.all("call_end", "incident_id", incident.text("incident_id")).size(), 3U);
}

TEST_F(Site, ZoomWebRtcAndSipCallsAreEvidenceTogether) {
  DatapathOptions datapath = default_options();
  datapath.zoom_networks = NetworkList::parse("198.18.0.0/16", "the simulated servers");
  Rig rig(Build::kUser, datapath);
  PhoneCall phone(rig);
  WebRtcCall browser(rig);
  browser.client_address = "192.168.7.7";
  browser.far_address = "192.0.2.7";
  browser.repairs = false;
  phone.far.lost_before = browser.lost_before = [&](int number) {
    return kTrouble.holds(phone.now) && number % 7 == 0;
  };
  const SipText sip;
  rig.send(0s, sip_up(sip.request("INVITE", sdp(kClient, phone.client.port))));
  rig.send(0s, sip_down(sip.response(200, "INVITE", sdp(kUnlisted, phone.far.port))));
  rig.send(0s, sip_up(sip.request("ACK")));
  rig.send(0s, ethernet() / ip(browser.client_address, browser.far_address) /
                   udp(browser.client_port, 10000) / stun(0x0001) / stun_attribute(0x0006, "a:b"));
  scenario.meetings = {call_with({kWanLoss})};
  scenario.meetings[0].span.length = length;
  sim::simulate(scenario, [&](Timestamp time, Bytes frame) {
    while (kStart + phone.now < time) {
      phone.run(20ms);
      browser.run(20ms);
    }
    rig.send(ethernet_frame(time, frame));
  });

  const EventLog log = rig.finish();
  const Fields incident = log.only("incident_end");
  EXPECT_EQ(incident.text("scope"), "link");
  std::vector<std::string> services;
  for (const Fields& call : log.all("call_end", "incident_id", incident.text("incident_id"))) {
    services.push_back(call.text("service"));
  }
  EXPECT_THAT(services, testing::UnorderedElementsAre("zoom", "webrtc", "sip"));
}

TEST_F(Site, AStrayVictimDoesNotHideAFailingServer) {
  add_calls(4, 0, {kWanLoss});
  add_calls(1, 1, {kWanLoss});
  add_calls(6, 1);
  const EventLog log = run();
  const Fields incident = log.only("incident_end");
  EXPECT_EQ(incident.text("network"), "198.19.0.0/24");
  EXPECT_EQ(incident["calls_affected"], 4);
  EXPECT_EQ(incident["calls_spared"], 6);
  const Fields call = log.all("call_end", "client_ip", "10.77.0.2").at(0);
  EXPECT_EQ(call["other_calls_troubled"], 4);
  EXPECT_EQ(call["other_calls_fine"], 6);
  EXPECT_THAT(call.text("summary"), HasSubstr("ring its operator"));
}

TEST_F(Site, TroubleThatIsLeftAtOneServerIsNoLongerTheLinks) {
  length = 100s;
  sim::Fault lasting = kWanLoss;
  lasting.span.length = 80s;
  add_calls(3, 0, {lasting});
  add_calls(3, 1, {kWanLoss});
  const auto incidents = run().all("incident_end");
  ASSERT_EQ(incidents.size(), 2U);
  EXPECT_EQ(incidents[0].text("scope"), "link");
  EXPECT_EQ(incidents[1].text("scope"), "server");
  EXPECT_EQ(incidents[1]["calls_affected"], 3);
}

TEST_F(Site, CallsThatCouldNotShowTheTroubleAreNotSpared) {
  sim::Fault beyond = kWanLoss;
  beyond.direction = sim::Direction::kUp;
  add_calls(3, 0, {beyond});
  add_calls(3, 1, {beyond});
  for (std::size_t i = 3; i < 6; ++i) {
    scenario.rtp_calls[i].rtcp = false;
  }
  const Fields incident = run().only("incident_end");
  EXPECT_EQ(incident["calls_spared"], 0);
  EXPECT_EQ(incident.text("scope"), "link");
}

TEST_F(Site, CongestionIsNamedWithItsCeilingItsTalkerAndAdvice) {
  add_calls(1, 0);
  congest(kTrouble);
  const EventLog log = run();
  const Fields call = log.only("call_end");
  EXPECT_EQ(call.text("cause"), "congestion");
  EXPECT_NEAR(call["ceiling_bps"], 2e6, 0.1e6);
  EXPECT_EQ(call.text("top_talker_ip"), "10.77.0.101");
  EXPECT_THAT(call.text("summary"),
              HasSubstr("no priority mark that way; shape the downlink to about 1.8 Mbit/s"));
  const Fields link = log.all("link").at(2);
  EXPECT_NEAR(link["down_peak_bps"], 2e6, 0.1e6);
  EXPECT_THAT(link.text("top_talkers"), testing::StartsWith("10.77.0.101"));
}

TEST_F(Site, CongestionThatLastsMinutesKeepsItsCause) {
  length = 200s;
  add_calls(1, 0);
  congest({12s, 160s});
  EXPECT_EQ(run().only("call_end").text("cause"), "congestion");
}

TEST_F(Site, ADelayThatOutlastsTheLoadIsNotCongestion) {
  add_calls(1, 0, {{Kind::kDelay, 0.4, sim::Side::kWan, sim::Direction::kDown, {12s, 25s}}});
  scenario.transfers.push_back({{12s, 12s}, {.host = 99}, sim::Direction::kDown, 2e6});
  const Fields call = run().only("call_end");
  EXPECT_EQ(call.text("problem"), "latency");
  EXPECT_FALSE(call.has("cause"));
}

TEST_F(Site, AStatedRateConfirmsALoadWhoseRiseWasNotSeen) {
  add_calls(1, 0);
  scenario.bottleneck = {.down_bps = 2e6, .buffer = 600ms};
  scenario.transfers.push_back({{0s, length}, {.host = 99}, sim::Direction::kDown, 1.96e6});
  EXPECT_FALSE(run().only("call_end").has("cause"));
  options.link_down_bps = options.link_up_bps = 2e6;
  EXPECT_EQ(run().only("call_end").text("cause"), "congestion");
}

TEST_F(Site, ATopTalkerThatWatchesVideoIsSaidTo) {
  length = 100s;
  add_calls(1, 0);
  scenario.bottleneck.down_bps = 20e6;
  scenario.transfers.push_back({{70s, 16s}, {.host = 99}, sim::Direction::kDown, 40e6});
  EXPECT_EQ(run().only("call_end")["top_talker_streaming"], 0);
  scenario.downloads.push_back({.span = {0s, length}, .client = {.host = 99}});
  EXPECT_THAT(run().only("call_end").text("summary"), HasSubstr("for streaming video"));
}

TEST_F(Site, ALoadFarBelowTheStatedRateIsNoCeiling) {
  add_calls(1, 0);
  congest(kTrouble);
  options.link_down_bps = options.link_up_bps = 100e6;
  EXPECT_FALSE(run().only("call_end").has("cause"));
}

}  // namespace
}  // namespace mediatap::test
