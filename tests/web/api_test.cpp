#include "web/api.hpp"

#include <gmock/gmock.h>

#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr Timestamp kNoon = std::chrono::sys_days(2026y / 12 / 21) + 12h;

/// It tries to end a string, an object, a script element and a line of JavaScript.
const std::string kHostile = "\"}\\</script>\n\xe2\x80\xa8";
const std::string kEscaped = R"(\u0022}\u005c\u003c/script\u003e\u000a\u2028)";

struct FakeArchive final : Archive {
  Page find(const CallQuery& query) override {
    last_query = query;
    return page;
  }
  Maybe<Call> call(const std::string& /*id*/) override { return {}; }
  std::vector<Tally> tally(const CallQuery& /*query*/, By by) override { return tallies[by]; }
  std::vector<std::string> incidents(Timestamp /*since*/, std::int64_t /*skipped*/) override {
    return {};
  }
  Maybe<Incident> incident(const std::string& /*id*/) override { return {}; }
  std::vector<std::string> names() override { return {}; }
  std::vector<std::string> registrations(bool /*with_past*/) override { return {}; }
  std::vector<std::string> health() override { return {}; }

  Page page;
  std::map<By, std::vector<Tally>> tallies;
  CallQuery last_query;
};

Archive::Call call_of(Text client_name) {
  CallEvent call{.ended = true,
                 .call_id = "1",
                 .start_time = kNoon,
                 .duration_s = 2,
                 .verdict = "good",
                 .client_name = client_name};
  return {.event = json_line(kNoon + 2s, call, "gateway")};
}

TEST(Api, CallsAreTheStoredEventsAsTheyAre) {
  FakeArchive archive;
  EXPECT_EQ(api::calls(archive, {}).body, R"({"calls":[],"next":null})");
  archive.page = {{R"({"z":2.0,"a":1})", "{}"}, {{7, kHostile}}};
  EXPECT_EQ(api::calls(archive, {}).body,
            R"({"calls":[{"z":2.0,"a":1},{}],"next":"7-)" + kEscaped + "\"}");
}

TEST(Api, PageStartsWhereTheLastEndedAndHasABound) {
  FakeArchive archive;
  api::calls(archive, {.parameters = {{"after", "7-ab"}, {"limit", "5000"}}});
  ASSERT_TRUE(archive.last_query.after);
  EXPECT_EQ(archive.last_query.after->start_us, 7);
  EXPECT_EQ(archive.last_query.after->call_id, "ab");
  EXPECT_EQ(archive.last_query.limit, 1000U);
}

TEST(Api, MistypedParameterIsRefused) {
  FakeArchive archive;
  EXPECT_THROW(api::calls(archive, {.parameters = {{"clinet", "anna"}}}), std::invalid_argument);
  EXPECT_THROW(api::calls(archive, {.parameters = {{"limit", "0"}}}), std::invalid_argument);
}

TEST(Api, ErrorIsValidTextWhateverItQuotes) {
  EXPECT_EQ(api::error(400, kHostile + "\xff").body, R"({"error":")" + kEscaped + R"(\ufffd"})");
}

TEST(Api, SummaryHasTimesForQuarterHoursAndNamesForTheRest) {
  FakeArchive archive;
  archive.tallies[By::kTime] = {{{.calls = 3, .poor = 2, .bad = 1}, 900}};
  archive.tallies[By::kClient] = {{{.calls = 1}, 0, kHostile}};
  EXPECT_EQ(api::summary(archive, {}).body,
            R"({"quarter_hours":[{"time":"1970-01-01T00:15:00.000000Z","calls":3,"poor":2,)"
            R"("bad":1,"unmeasured":0}],"services":[],"clients":[{"name":")" +
                kEscaped + R"(","calls":1,"poor":0,"bad":0,"unmeasured":0}]})");
}

TEST(Api, CallIsItsEventFollowedByItsDetails) {
  Archive::Call call = call_of(kHostile);
  call.timeline = {{.second = 1, .values = {29.5}}};
  call.details = {json_line(kNoon, LinkEvent{.up_bitrate_bps = 12345678.4}, "gateway")};
  call.alerts_left_out = 4;
  ASSERT_THAT(call.event, HasSubstr(R"("duration_s":2.0,)"));
  EXPECT_EQ(api::call(call).body,
            call.event.substr(0, call.event.size() - 1) +
                R"(,"alerts":[],"streams":[],"timeline":[{"timestamp":)"
                R"("1970-01-01T00:00:01.000000Z","frame_rate_fps":29.5}],"link":[{"timestamp":)"
                R"("2026-12-21T12:00:00.000000Z","up_bitrate_bps":12345678,"down_bitrate_bps":0}],)"
                R"("alerts_left_out":4,"streams_left_out":0,"evidence":[]})");
}

TEST(Api, SavedReportIsNamedForItsCallInPlainCharacters) {
  EXPECT_EQ(api::report(call_of("Jörg\"\r\nPC")).headers.at("Content-Disposition"),
            R"(attachment; filename="call-20261221T120000Z-jorg---pc.html")");
}

TEST(Api, NameStaysTextInsideTheReportsScript) {
  const std::string page = api::report(call_of(kHostile)).body;
  EXPECT_THAT(page, HasSubstr(R"("name":")" + kEscaped + '"'));
  EXPECT_THAT(page, Not(HasSubstr("\\</script>")));
}

}  // namespace
}  // namespace mediatap
