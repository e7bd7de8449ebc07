/// What is one call, and what its events promise.
#include <set>

#include "support/calls.hpp"
#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;

/// Each identifier has a `call` first and one `call_end` last, and every stream has one.
void expect_calls(const EventLog& log, std::size_t count) {
  std::set<std::string> open;
  std::set<std::string> ended;
  for (const Fields& event : log.events) {
    const std::string id = event.text("call_id");
    if (event.type == "call") {
      open.insert(id);
    }
    if (!id.empty() || event.type.starts_with("stream_") || event.type == "stream" ||
        event.type == "alert") {
      ASSERT_TRUE(open.contains(id) && !ended.contains(id)) << event;
    }
    if (event.type == "call_end") {
      ended.insert(id);
    }
  }
  EXPECT_EQ(open, ended);
  EXPECT_EQ(ended.size(), count);
}

void run_together(std::initializer_list<PhoneCall*> calls, Duration length) {
  for (Duration done{}; done < length; done += 20ms) {
    for (PhoneCall* call : calls) {
      call->run(20ms);
    }
  }
}

TEST(Calls, AreWrittenAtTheirStartAtEachChangeAndEveryTenSeconds) {
  Rig rig;
  PhoneCall call(rig);
  call.run(24s);
  call.far.lost_before = one_in(4);
  call.run(6s);
  const EventLog log = rig.finish();
  std::vector<std::pair<std::int64_t, std::string>> written;
  for (const Fields& event : log.all("call")) {
    written.emplace_back((event.time - kStart) / 1s, event.text("verdict"));
  }
  written.resize(4);
  using testing::Pair;
  EXPECT_THAT(written,
              ElementsAre(Pair(1, "good"), Pair(11, "good"), Pair(21, "good"), Pair(25, "poor")));
  expect_fields(log.only("call_end"), {{"start_time", "2025-06-15T15:06:40.000000Z"},
                                       {"duration_s", 29.98},
                                       {"service", "rtp"},
                                       {"client_port", 20000},
                                       {"blind_spots", ""}});
  expect_calls(log, 1);
}

TEST(Calls, HaveAnIdentifierThatOnlyTheSameCallShares) {
  const auto id_of = [](const std::string& client, Duration start) {
    Rig rig;
    PhoneCall call(rig);
    call.client.address = client;
    call.now = start;
    call.run(1s);
    return rig.finish().only("call_end").text("call_id");
  };
  EXPECT_THAT(id_of(kClient, 0s), testing::MatchesRegex("[0-9a-f]{24}"));
  EXPECT_EQ(id_of(kClient, 0s), id_of(kClient, 0s));
  EXPECT_NE(id_of(kClient, 0s), id_of(kClient, 20ms));
  EXPECT_NE(id_of(kClient, 0s), id_of("10.0.0.2", 0s));
}

TEST(Calls, SideBySideOnATrunkAreTwoAndEachHasItsOwnReportsThoughTheSsrcsAreTheSame) {
  // The next ports up, the media's own, and one that a NAT has changed.
  for (const auto& [own_step, far_step] : {std::pair(1, 1), {0, 0}, {1, 5001}}) {
    Rig rig;
    PhoneCall lossy(rig);
    PhoneCall clean(rig, 10);
    for (PhoneCall* call : {&lossy, &clean}) {
      call->client.report_port = call->client.port + own_step;
      call->far.report_port = call->far.port + far_step;
    }
    lossy.client.lost_beyond = one_in(8);
    run_together({&lossy, &clean}, 20s);
    const EventLog log = rig.finish();
    expect_calls(log, 2);
    expect_fields(log.all("call_end").at(0), {{"client_port", 20000}, {"side", "wan"}});
    expect_fields(log.all("call_end").at(1), {{"client_port", 20010}, {"verdict", "good"}});
  }
}

TEST(Calls, ThatRingInOppositeDirectionsOnATrunkAreTwo) {
  Rig rig;
  PhoneCall outgoing(rig);
  PhoneCall incoming(rig, 10);
  outgoing.client.talks = incoming.far.talks = false;
  outgoing.run(1s);
  incoming.now = 1s;
  run_together({&outgoing, &incoming}, 5s);
  outgoing.client.talks = incoming.far.talks = true;
  run_together({&outgoing, &incoming}, 5s);
  expect_calls(rig.finish(), 2);
}

TEST(Calls, AClientThatIsNoGuessKeepsItsPlace) {
  Rig rig;
  const auto send = [&](Duration at, const std::string& from, std::uint16_t from_port,
                        const std::string& to, std::uint16_t to_port, const Rtp& header) {
    rig.send(at, ethernet() / ip(from, to) / udp(from_port, to_port) / rtp(header) / payload(160));
  };
  const std::string peer = "10.0.0.2";
  for (std::uint16_t i = 0; i < 400; ++i) {
    send(i * 20ms, peer, 9000, kClient, 8000, {i, i * 160U, 0, false, 1});
    send(i * 20ms, kClient, 8000, peer, 9000, {i, i * 160U, 0, false, 2});
    if (i >= 150) {
      // Video whose client is a guess, until it moves to a server's port.
      send(i * 20ms, kClient, 6000, peer, i < 160 ? 5000 : 443, {i, i * 1800U, 34, true, 7});
    }
  }
  // Long after, the same host's next call looks for its neighbours.
  for (std::uint16_t i = 0; i < 100; ++i) {
    send(200s + i * 20ms, kClient, 6002, kUnlisted, 4000, {i, i * 160U, 0, false, 9});
  }
  const EventLog log = rig.finish();
  expect_calls(log, 3);
  EXPECT_EQ(log.all("flow_end", "client_ip", kClient).size(), 3);
}

TEST(Calls, HoldTheirVideoAndAreNamedByTheirVoice) {
  // Between two private addresses, each connection's client is a guess, and they differ.
  for (const std::string& far : {kUnlisted, std::string("10.0.0.2")}) {
    Rig rig;
    PhoneCall video(rig);
    PhoneCall voice(rig, 10);
    video.client.header.type = video.far.header.type = 34;
    video.client.header.ssrc = 1;
    video.far.header.ssrc = 2;
    video.client.port = 40000;
    video.client.reports = video.far.reports = false;
    video.far.address = voice.far.address = far;
    run_together({&video, &voice}, 8s);
    const EventLog log = rig.finish();
    expect_calls(log, 1);
    const Fields end = log.only("call_end");
    EXPECT_EQ(end["client_port"] + end["server_port"], 20010 + 30010);
    EXPECT_EQ(log.all("flow_end", "client_ip", end.text("client_ip")).size(), 2);
    EXPECT_EQ(log.all("stream_end", "direction", "up").at(1).text("src_ip"), end.text("client_ip"));
  }
}

TEST(Calls, GoOnThroughChangesOfSsrcPortAndRelay) {
  const std::vector<std::function<void(PhoneCall&)>> changes{
      [](PhoneCall& call) {
        call.far.header = {7, 7, 0, false, 0xcccc};
      },
      [](PhoneCall& call) {
        call.client.port += 100;
        call.client.report_port += 100;
      },
      [](PhoneCall& call) {
        call.far.address = "203.0.113.77";
        call.far.header = {7, 7, 0, false, 0xcccc};
        call.client.header.ssrc = 0xdddd;
      }};
  for (const auto& change : changes) {
    Rig rig;
    PhoneCall call(rig);
    call.run(10s);
    change(call);
    call.run(150s);
    const EventLog log = rig.finish();
    expect_calls(log, 1);
    EXPECT_THAT(alerts_of(log), testing::IsEmpty());
    expect_fields(log.only("call_end"), {{"server_ip", call.far.address},
                                         {"client_port", call.client.port},
                                         {"down_packets", 8000}});
  }
}

TEST(Calls, TheNextOnTheSamePortsStartsWithCleanTotals) {
  for (const auto& [goodbye, pause] : {std::pair(true, 3s), {false, 15s}, {false, 60s}}) {
    Rig rig;
    PhoneCall first(rig);
    first.far.lost_before = one_in(5);
    first.run(10s);
    if (goodbye) {
      first.say_goodbye(first.far);
    }
    PhoneCall next(rig);
    next.now = first.now + pause;
    next.client.header = {9, 9, 0, false, 0xcccc};
    next.far.header = {9, 9, 0, false, 0xdddd};
    next.run(10s);
    const EventLog log = rig.finish();
    expect_calls(log, 2);
    const auto ends = log.all("call_end");
    expect_fields(ends.at(0), {{"verdict", "poor"}, {"down_packets_lost", 100}});
    expect_fields(ends.at(1),
                  {{"verdict", "good"}, {"down_packets_lost", 0}, {"down_packets", 500}});
    EXPECT_NEAR(ends[0]["duration_s"], 10, 0.1);
    EXPECT_NEAR(ends[1]["duration_s"], 10, 1);
  }
}

TEST(ZoomCalls, AreOneForEachClientOfAMeeting) {
  const EventLog log = Outcome({{.participants = {{}, {.host = 1}, {.local = false}}}}).log;
  expect_calls(log, 2);
  EXPECT_EQ(log.all("call_end", "meeting_id", log.only("meeting_end").text("meeting_id")).size(),
            2);
}

TEST(ZoomCalls, SurviveAPeerAndAMinuteOfMute) {
  expect_calls(Outcome({{.span = {0s, 60s}, .p2p = {10s, 40s}}}).log, 1);
  expect_calls(
      Outcome({{.span = {0s, 20s}, .p2p = {10s, 10s}, .probes = {false, false, false}}}).log, 1);
  const sim::Span muted{5s, 60s};
  expect_calls(Outcome({{.span = {0s, 70s},
                         .participants = {{.muted = muted}, {.local = false, .muted = muted}}}})
                   .log,
               1);
}

TEST(ZoomCalls, AClientsNextMeetingOnTheSameServerIsANewOne) {
  const sim::Fault loss{
      sim::Fault::Kind::kLoss, 0.2, sim::Side::kWan, sim::Direction::kDown, {5s, 5s}};
  const EventLog log = Outcome({call_with({loss}), {.span = {20500ms, 10s}}}).log;
  expect_calls(log, 2);
  expect_fields(log.all("call_end").at(1), {{"verdict", "good"}, {"down_packets_lost", 0}});
}

TEST(ZoomCalls, WhoseMediaCannotBeReadSaySo) {
  for (const sim::Access access : {sim::Access::kTcp, sim::Access::kBrowser}) {
    const EventLog log = Outcome({{.participants = {{.access = access}, {.local = false}}}}).log;
    expect_calls(log, 1);
    expect_fields(log.only("call_end"),
                  {{"blind_spots", "media"}, {"mos", ""}, {"up_packets_lost", ""}});
  }
}

TEST(ZoomCalls, TwoOverOneTcpConnectionHaveTheirOwnIdentifiers) {
  Rig rig;
  std::uint32_t sent = 0;
  for (Duration now{}; now < 70s;) {
    const bool is_busy = now < 10s || now >= 60s;
    const std::uint32_t size = is_busy ? 500 : 30;
    rig.send(now,
             ethernet() / ip(kZoomServer, kClient) / tcp(443, 50000, {sent, sent}) / payload(size));
    rig.send(now, ethernet() / ip(kClient, kZoomServer) / tcp(50000, 443, {sent, sent + size}) /
                      payload(size));
    sent += size;
    now += is_busy ? 50ms : 5s;
  }
  const EventLog log = rig.finish();
  expect_calls(log, 2);
  EXPECT_NEAR(log.all("call_end").at(1)["duration_s"], 10, 1.5);
}

TEST(ZoomCalls, ADownloadFromZoomIsNone) {
  Rig rig;
  for (std::uint32_t i = 0; i < 200; ++i) {
    rig.send(i * 50ms,
             ethernet() / ip(kZoomServer, kClient) / tcp(443, 50000, {i * 1400}) / payload(1400));
    rig.send(i * 50ms, ethernet() / ip(kClient, kZoomServer) / tcp(50000, 443, {0, i * 1400}));
  }
  const EventLog log = rig.finish();
  expect_calls(log, 0);
  EXPECT_EQ(log.only("flow_end")["in_call"], 0);
}

}  // namespace
}  // namespace mediatap::test
