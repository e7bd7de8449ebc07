/// Both sides of a gateway that translates addresses and ports, its queue, and probes.
#include <list>

#include "pipeline/pipeline.hpp"
#include "support/site_rig.hpp"

namespace mediatap::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using Kind = QueueCounters::Kind;
using Rule = std::function<bool(int)>;

struct Site {
  explicit Site(Build build = Build::kUser) : rig(true, build) {
    call.route = [this](const PhoneCall::Datagram& one) { cross(one); };
  }

  void cross(const PhoneCall::Datagram& one) {
    const auto holds = [&](const Rule& rule) { return rule && rule(std::max(one.number, 0)); };
    const bool is_dropped = holds(one.is_up ? drops_up : drops_down);
    const int port = one.is_up ? one.from_port : one.to_port;
    const Endpoint far = at(call.far.address, one.is_up ? one.to_port : one.from_port);
    const auto show = [&](const Endpoint& own, UplinkNumber link) {
      rig.show(call.now, one.is_up ? own : far, one.is_up ? far : own, one.payload, link);
    };
    if (one.is_up || !is_dropped) {
      show(at(kClient, port), 0);
    }
    if (!(one.is_up && is_dropped) && !holds(missed_outside)) {
      show(at(kOutside.at(uplink - 1), port + 7000), uplink);
    }
  }

  /// With what a live monitor adds each second.
  void run_live(int seconds) {
    for (int i = 0; i < seconds; ++i) {
      queue.sent_bytes += 250'000;
      queue.sent_packets += 200;
      rig.pipeline().on_uplink_report({1, kStart + call.now, true, queue, 0});
      for (int probe = 0; router && probe < 9; ++probe, ++probes) {
        const bool is_later = probe % 3 == 0;
        rig.pipeline().on_probe(
            {1, is_later ? ProbeResult::Hop::kLater : ProbeResult::Hop::kFirstRouter,
             *Address::parse(is_later ? kUnlisted : "198.51.100.1"), 0,
             is_later && later_hop ? later_hop(probes) : router(probes)});
      }
      call.run(1s);
    }
  }

  Fields end() { return (log = rig.finish()).only("call_end"); }

  SiteRig rig;
  PhoneCall call{rig};
  UplinkNumber uplink = 1;
  Rule drops_up;
  Rule drops_down;
  Rule missed_outside;
  QueueCounters queue{Kind::kShared};
  std::function<Maybe<Duration>(int)> router;
  std::function<Maybe<Duration>(int)> later_hop;
  int probes = 0;
  EventLog log;
};

class GatewayOn : public EveryBuild {};

TEST_P(GatewayOn, ACallOnBothLinksIsOneCall) {
  Site site(GetParam());
  site.call.run(12s);
  expect_fields(
      site.end(),
      {{"verdict", "good"}, {"client_ip", kClient}, {"uplink", "wan0"}, {"up_packets", 600}});
  EXPECT_EQ(site.log.all("link").back().text("top_talkers"), kClient);
  EXPECT_NEAR(site.log.all("link").front()["up_peak_bps"], 80'000, 3000);
}

ON_EVERY_BUILD(GatewayOn);

class Gateways : public testing::Test, protected Site {};

TEST_F(Gateways, WhatEntersAndDoesNotLeaveIsLostThere) {
  for (const bool is_up : {true, false}) {
    Site site;
    site.run_live(5);
    (is_up ? site.drops_up : site.drops_down) = one_in(8);
    (is_up ? site.call.client : site.call.far).lost_beyond = one_in(8);
    site.run_live(20);
    const Fields found = site.end();
    EXPECT_EQ(blame_of(found), "loss/lan/gateway");
    expect_fields(found, {{"direction", is_up ? "up" : "down"}, {"dropped_by", "rule"}});
    EXPECT_NEAR(found["loss_percent"], 12.5, 1);
    EXPECT_THAT(alerts_of(site.log), Each("loss/lan"));
  }
}

TEST_F(Gateways, ALittleLossThereDoesNotHideTheProviders) {
  drops_down = one_in(97);
  call.far.lost_before = one_in(8);
  call.run(30s);
  EXPECT_EQ(blame_of(end()), "loss/wan/");
}

TEST_F(Gateways, ACaptureThatMissesPacketsOutsideBlamesNobody) {
  call.run(5s);
  missed_outside = one_in(8);
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "good");
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(Gateways, AFlowOffloadThatHidesOneLinkBlamesNobody) {
  call.run(5s);
  rig.pipeline().set_bypassed(true);
  drops_up = always;
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "good");
}

TEST_F(Gateways, ABlockedDirectionIsAnOutageThere) {
  call.run(10s);
  drops_down = call.far.lost_beyond = always;
  call.run(15s);
  drops_down = call.far.lost_beyond = {};
  call.run(15s);
  EXPECT_EQ(blame_of(end()), "outage/lan/gateway");
  EXPECT_THAT(alerts_of(log), Each("outage/lan"));
}

TEST_F(Gateways, ATelephoneThatIsGoneIsNotTheGateway) {
  call.run(15s);
  call.client.talks = call.client.reports = false;
  drops_down = always;
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "outage/lan/");
}

TEST_F(Gateways, AProviderThatNoLongerAnswersArpIsNotTheGateway) {
  call.run(15s);
  call.far.talks = call.far.reports = false;
  call.run(5s);
  drops_up = always;
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "outage/wan/");
}

TEST_F(Gateways, OnlyAQueueThatACallSharesDelaysIt) {
  for (const auto& [kind, blame] : {std::pair(Kind::kShared, "latency/lan/gateway"),
                                    {Kind::kClasses, "good"},
                                    {Kind::kFair, "good"}}) {
    Site site;
    site.queue.kind = kind;
    site.run_live(5);
    site.queue.backlog_bytes = 100'000;
    site.run_live(20);
    EXPECT_EQ(blame_of(site.end()), blame);
  }
}

TEST_F(Gateways, ItsQueuesCountersExplainWhatTheFarEndMisses) {
  run_live(5);
  queue.backlog_bytes = 8000;
  call.client.lost_beyond = one_in(8);
  for (int second = 0; second < 20; ++second, queue.dropped += 30) {
    run_live(1);
  }
  const Fields found = end();
  EXPECT_EQ(blame_of(found), "loss/lan/gateway");
  EXPECT_EQ(found.text("dropped_by"), "queue");
}

TEST_F(Gateways, ASmoothFailoverIsNamedAndIsNoFault) {
  call.run(10s);
  uplink = 2;
  call.run(10s);
  const Fields found = end();
  expect_fields(
      found, {{"verdict", "good"}, {"uplink", "wan1"}, {"previous_uplink", "wan0"}, {"cause", ""}});
  EXPECT_THAT(found.text("summary"), HasSubstr("failed over from wan0 to wan1"));
}

TEST_F(Gateways, ABranchInsideTheLocalNetworksIsStillAcrossTheTunnel) {
  call.far.address = "10.0.0.200";
  missed_outside = always;
  call.far.lost_before = one_in(8);
  call.run(20s);
  EXPECT_EQ(blame_of(end()), "loss/wan/tunnel");
}

Maybe<Duration> prompt(int /*probe*/) { return 5ms; }
Maybe<Duration> lossy(int probe) { return probe % 8 == 1 ? Maybe<Duration>() : 5ms; }
Maybe<Duration> silent(int /*probe*/) { return {}; }
Maybe<Duration> slow(int /*probe*/) { return 400ms; }

TEST_F(Gateways, ProbesPlaceLossOnlyIfTheyWereCleanBefore) {
  using Answers = Maybe<Duration> (*)(int);
  const std::vector<std::tuple<Answers, Answers, std::string>> rows{
      {prompt, lossy, "provider"},
      {prompt, prompt, "beyond_provider"},
      {lossy, lossy, ""},
      {silent, silent, ""},
      {prompt, silent, ""}};
  for (const auto& [before, during, place] : rows) {
    Site site;
    site.router = before;
    site.run_live(15);
    site.router = during;
    site.call.far.lost_before = one_in(8);
    site.run_live(30);
    EXPECT_EQ(blame_of(site.end()), "loss/wan/" + place);
  }
}

TEST_F(Gateways, ProbesStandInForARoundTripOnlyIfALaterHopIsSlowToo) {
  for (const auto& [later, blame] : {std::pair(&slow, "latency/wan/provider"), {prompt, "good"}}) {
    Site site;
    site.call.client.reports = site.call.far.reports = false;
    site.router = prompt;
    site.run_live(15);
    site.router = slow;
    site.later_hop = later;
    site.run_live(20);
    EXPECT_EQ(blame_of(site.end()), blame);
  }
}

TEST_F(Gateways, ProbesAreWantedOnlyWhileACallRuns) {
  call.run(5s);
  EXPECT_THAT(rig.pipeline().probe_targets(),
              testing::ElementsAre(ProbeTarget{1, *Address::parse(kUnlisted)}));
  call.client.talks = false;
  call.run(15s);
  EXPECT_THAT(rig.pipeline().probe_targets(), IsEmpty());
}

TEST(Uplinks, EachHasIncidentsOfItsOwn) {
  SiteRig rig;
  std::list<PhoneCall> calls;
  for (int i = 0; i < 6; ++i) {
    PhoneCall& call = calls.emplace_back(rig, 2 * i);
    call.client.header.ssrc += i;
    call.far.header.ssrc += i;
    call.far.lost_before = i < 3 ? Rule(one_in(8)) : Rule();
    call.route = [&, i](const PhoneCall::Datagram& one) {
      const UplinkNumber uplink = i < 3 ? 2 : 1;
      const Endpoint far =
          at("203.0.113." + std::to_string(10 + i), one.is_up ? one.to_port : one.from_port);
      for (const UplinkNumber link : {UplinkNumber{0}, uplink}) {
        const Endpoint own =
            at(link == 0 ? "10.0.0." + std::to_string(10 + i) : kOutside.at(link - 1),
               one.is_up ? one.from_port : one.to_port);
        rig.show(call.now, one.is_up ? own : far, one.is_up ? far : own, one.payload, link);
      }
    };
  }
  for (int turn = 0; turn < 1200; ++turn) {
    std::ranges::for_each(calls, [](PhoneCall& call) { call.run(20ms); });
  }
  expect_fields(
      rig.finish().only("incident_end"),
      {{"uplink", "wan1"}, {"scope", "link"}, {"calls_affected", 3}, {"calls_spared", 0}});
}

}  // namespace
}  // namespace mediatap::test
