#include "support/row.hpp"

namespace mediatap::test {
namespace {

/// A QUIC download in equal bursts, each after a request.
struct Session {
  double seconds = 60;
  int kilobytes = 6000;
  int bursts = 12;
  int payload_size = 1350;
  int request_size = 600;
  int requests_each = 1;
  Packet body = payload(4, 0x41);
};

void play(Rig& rig, const Session& session) {
  const int packets = std::max(session.kilobytes * 1000 / session.payload_size / session.bursts, 1);
  const auto length = static_cast<std::uint16_t>(session.payload_size + 8);
  const Wire data = (ethernet() / ip(kUnlisted, kClient, {.length = length + 20}) /
                     udp(443, 50000, length) / session.body)
                        .wire();
  for (int burst = 0; burst < session.bursts; ++burst) {
    const Duration start = from_seconds(session.seconds * burst / std::max(session.bursts - 1, 1));
    for (int i = 0; i < session.requests_each; ++i) {
      rig.send(start, up(kUnlisted, 443) / payload(session.request_size, 0x41));
    }
    for (int i = 0; i < packets; ++i) {
      const Duration time =
          session.bursts == 1 ? from_seconds(session.seconds * (i + 1) / packets) : start;
      rig.send(ethernet_frame(kStart + time, data.bytes()));
    }
  }
}

EventLog analysed(const Session& session, const AnalysisOptions& options = {}) {
  Rig rig(Build::kUser, default_options(), options);
  play(rig, session);
  return rig.finish();
}

/// The flows of Table 2 that reach 100 kB, and one that does not.
TEST(Silhouette, FollowsThePapersWorkedExample) {
  const std::vector<std::tuple<int, Session, int, std::string>> flows{
      {0, {228.07, 414, 3, 820}, 2, "other"},    {10, {1.06, 926, 1, 1341}, 0, "maybe"},
      {13, {7.97, 8251, 11, 1349}, 10, "video"}, {20, {88.90, 32137, 25, 1351}, 24, "video"},
      {23, {17.18, 180, 1, 1215}, 0, "other"},
  };
  for (const auto& [number, session, adus, verdict] : flows) {
    SCOPED_TRACE(number);
    const Fields end = analysed(session).only("streaming_end");
    expect_fields(end, {{"silhouette_verdict", verdict},
                        {"silhouette_adus", adus},
                        {"down_mean_payload_bytes", session.payload_size}});
    EXPECT_NEAR(end["down_payload_bitrate_bps"] * session.seconds / 8000, session.kilobytes,
                0.01 * session.kilobytes);
  }
  EXPECT_TRUE(analysed({3.14, 61, 1, 1117}).all("streaming_end").empty());
}

TEST(Silhouette, ItsThresholdsAreOptions) {
  const std::vector<std::pair<SilhouetteThresholds, std::string>> rows{
      {{}, "video"},
      {{.video_rate_bps = 1e6}, "maybe"},
      {{.video_rate_bps = 1e6, .other_rate_bps = 9e5}, "other"},
      {{.video_payload_bytes = 1400}, "maybe"},
      {{.video_payload_bytes = 1400, .other_payload_bytes = 1360}, "other"},
      {{.segments = 12}, "maybe"},
  };
  for (const auto& [limits, verdict] : rows) {
    expect_fields(analysed({}, {.silhouette = limits}).only("streaming_end"),
                  {{"silhouette_verdict", verdict}});
  }
}

void expect_verdicts(const Session& session, const std::string& ours,
                     const std::string& published) {
  expect_fields(analysed(session).only("streaming_end"),
                {{"verdict", ours}, {"silhouette_verdict", published}});
}

TEST(Video, IsFoundDespiteSmallRequests) {
  expect_verdicts({.request_size = 150}, "video", "maybe");
}
TEST(Video, IsNotAnApplicationThatTalksBack) {
  expect_verdicts({.requests_each = 30}, "other", "video");
}
TEST(Video, IsNotAPageThatLoadsAllAtOnce) { expect_verdicts({.seconds = 1.5}, "maybe", "video"); }
TEST(Video, IsNotALargeDownload) {
  expect_verdicts({.kilobytes = 60'000, .bursts = 1}, "maybe", "maybe");
}

TEST(Video, IsNotACall) { expect_verdicts({.body = zoom_video(1, 1) / rtp({})}, "other", "video"); }

TEST(Video, StaysVideoThroughIdleTimeAndEachChangeIsAnEvent) {
  Rig rig;
  play(rig, {.seconds = 20, .kilobytes = 1000, .bursts = 5});
  rig.send(130s, down(kUnlisted, 443) / payload(100, 0x41));
  const EventLog log = rig.finish();
  expect_fields(log.only("streaming_end"), {{"verdict", "video"}, {"silhouette_verdict", "other"}});
  std::vector<std::string> changes;
  for (const Fields& event : log.all("streaming")) {
    changes.push_back(event.text("verdict") + "/" + event.text("silhouette_verdict"));
  }
  EXPECT_THAT(changes,
              testing::ElementsAre("maybe/maybe", "video/maybe", "video/video", "video/other"));
}

TEST(Video, CanBeTurnedOff) {
  DatapathOptions options = default_options();
  options.streaming = false;
  Rig rig(Build::kUser, options);
  play(rig, {});
  const EventLog log = rig.finish();
  EXPECT_EQ(log.events.size(), 1 + log.all("link").size());
  EXPECT_EQ(log.only("stats")["records_sent"], 0);
}

}  // namespace
}  // namespace mediatap::test
