#include <fmt/core.h>

#include <map>
#include <set>

#include "support/calls.hpp"

namespace mediatap::test {
namespace {

using sim::Meeting;

/// Each simulated meeting has exactly one identifier, and no two share one.
void expect_exact_grouping(const Outcome& outcome, std::size_t meetings) {
  std::map<std::pair<std::string, double>, std::size_t> meeting_of_port;
  for (const auto& [name, stream] : outcome.truth.streams) {
    meeting_of_port[{name.src.ip.to_string(), name.src.port}] = stream.meeting;
    meeting_of_port[{name.dst.ip.to_string(), name.dst.port}] = stream.meeting;
  }
  std::set<std::pair<std::size_t, std::string>> pairs;
  std::set<std::string> ids;
  for (const Fields& stream : outcome.log.all("stream_end")) {
    const std::string end = stream.text("direction") == "up" ? "src" : "dst";
    pairs.emplace(meeting_of_port.at({stream.text(end + "_ip"), stream[end + "_port"]}),
                  stream.text("meeting_id"));
    ids.insert(stream.text("meeting_id"));
  }
  EXPECT_FALSE(ids.contains(""));
  EXPECT_EQ(pairs.size(), meetings);
  EXPECT_EQ(ids.size(), meetings);
  EXPECT_EQ(outcome.log.all("meeting_end").size(), meetings);
}

TEST(Meetings, HaveTheirClientsAndParticipants) {
  const Outcome outcome(
      {{.participants = {{}, {.host = 1, .audio = false, .video = false}, {.local = false}}}});
  expect_exact_grouping(outcome, 1);
  const Fields end = outcome.log.only("meeting_end");
  expect_fields(end, {{"clients", "10.77.0.2 10.77.0.3"}, {"participants", 3}});
  EXPECT_EQ(outcome.log.all("flow_end", "meeting_id", end.text("meeting_id")).size(), 8);
}

TEST(Meetings, SurviveTheChangeToPeerToPeerAndBack) {
  expect_exact_grouping(Outcome({{.span = {0s, 100s}, .p2p = {10s, 60s}}}), 1);
}

TEST(Meetings, SurviveTheChangeEvenIfTheServerFallsSilent) {
  expect_exact_grouping(
      Outcome({{.span = {0s, 20s}, .p2p = {10s, 10s}, .probes = {false, false, false}}}), 1);
}

TEST(Meetings, SurviveAMinuteInWhichEveryoneIsMuted) {
  const sim::Span muted{5s, 60s};
  expect_exact_grouping(
      Outcome({{.span = {0s, 70s},
                .participants = {{.muted = muted}, {.local = false, .muted = muted}}}}),
      1);
}

TEST(Meetings, AClientsNextMeetingOnTheSameServerIsANewOne) {
  expect_exact_grouping(Outcome({{.span = {0s, 10s}}, {.span = {10500ms, 10s}}}), 2);
}

TEST(Meetings, BehindOneNatStayApart) {
  expect_exact_grouping(Outcome({{}, {.server = 1}}), 2);
  expect_exact_grouping(Outcome({{}, {}, {.span = {3s, 10s}}}), 3);
  expect_exact_grouping(Outcome({{}, {.server = 1, .p2p = {0s, 10s}}}), 2);
}

TEST(Meetings, TwoMachinesBehindOneNatCanShareOne) {
  const Outcome outcome({{.participants = {{}, {}}}});
  expect_exact_grouping(outcome, 1);
  expect_fields(outcome.log.only("meeting_end"), {{"clients", "10.77.0.2"}, {"participants", 2}});
}

TEST(Meetings, ThatTurnOutToBeOneAreMerged) {
  Rig rig;
  const auto audio = [](std::uint16_t i, std::uint32_t ssrc) {
    return zoom_audio({i, i * 20U}) / rtp({.sequence = i, .timestamp = i * 960U, .ssrc = ssrc});
  };
  for (std::uint16_t i = 0; i < 400; ++i) {
    const Packet other = ethernet() / ip("10.0.0.2", kZoomServer) / udp(50000, 8801);
    rig.send(i * 20ms, up() / zoom_data(i) / audio(i, 0x01000402));
    rig.send(i * 20ms, other / zoom_data(i) / audio(i, 0x01000802));
    if (i > 250) {
      rig.send(i * 20ms + 10ms, down() / zoom_data(i, 4) / audio(i, 0x01000802));
    }
  }
  const EventLog log = rig.finish();
  const Fields end = log.only("meeting_end");
  expect_fields(end, {{"clients", "10.0.0.1 10.0.0.2"}, {"participants", 2}});
  EXPECT_EQ(log.all("meeting", "merged_into", end.text("meeting_id")).size(), 1);
}

TEST(Meetings, MergesInOneSecondHaveAFixedOrder) {
  constexpr std::uint32_t kSites = 20;
  Rig rig;
  for (std::uint16_t i = 0; i < 400; ++i) {
    for (std::uint32_t site = 0; site < kSites; ++site) {
      const auto send = [&](int host, int server, std::uint32_t participant, bool is_up) {
        const std::string client = fmt::format("10.0.{}.{}", site, host);
        const std::string far = fmt::format("203.0.113.{}", server);
        const std::uint32_t ssrc = 0x01000002 + ((4 * site + participant) << 10);
        rig.send(i * 20ms, ethernet() /
                               (is_up ? ip(client, far) / udp(50000, 8801)
                                      : ip(far, client) / udp(8801, 50000)) /
                               zoom_data(i, is_up ? 0 : 4) / zoom_audio({i, i * 20U}) /
                               rtp({.sequence = i, .timestamp = i * 960U, .ssrc = ssrc}));
      };
      // Two hosts meet on server 2. Each has another meeting, whose stream then moves there.
      const bool moved = i > 260;
      send(1, moved ? 2 : 1, 0, true);
      send(1, 2, 1, true);
      send(2, 2, 1, false);
      send(2, moved ? 2 : 3, 2, true);
      send(2, 3, 3, false);
    }
  }
  const EventLog log = rig.finish();
  ASSERT_EQ(log.all("meeting_end").size(), kSites);
  // In the other order, the second meeting would take in the third before it goes.
  std::set<std::string> outcomes;
  for (const Fields& end : log.all("meeting_end")) {
    std::string outcome;
    for (const Fields& gone : log.all("meeting", "merged_into", end.text("meeting_id"))) {
      outcome += fmt::format("{} ", gone["participants"]);
    }
    outcomes.insert(outcome);
  }
  EXPECT_THAT(outcomes, testing::ElementsAre("3 2 "));
}

TEST(Meetings, TwoHundredAtOnceWithTheSameSsrcsAreGroupedExactly) {
  std::vector<Meeting> meetings;
  meetings.reserve(200);
  for (unsigned i = 0; i < 200; ++i) {
    meetings.push_back({.span = {0s, 6s},
                        .server = i % 5,
                        .participants = {{.host = 2 * i}, {.local = i % 2 == 0, .host = 2 * i + 1}},
                        .p2p = {3s, i % 4 == 1 ? 3s : 0s}});
  }
  expect_exact_grouping(Outcome(sim::Scenario{.meetings = meetings}, {}), 200);
}

}  // namespace
}  // namespace mediatap::test
