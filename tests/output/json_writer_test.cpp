#include "output/formats/json_writer.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "output/text/escape.hpp"
#include "support/string_output.hpp"

namespace mediatap::test {
namespace {

using testing::HasSubstr;
using testing::Not;

std::string json(const Event& event, std::string_view sensor = "gw") {
  StringOutput output;
  JsonWriter(output, sensor, EventTypeSet::usual())
      .write(Timestamp(1'750'000'000'000'042us), event);
  return output.text;
}

TEST(Json, StartsWithTheTimeTheTypeAndTheSensor) {
  EXPECT_THAT(json(StreamEvent{.ended = true, .id = {.ssrc = Ssrc{0x402}}}),
              testing::AllOf(testing::StartsWith(R"({"timestamp":"2025-06-15T15:06:40.000042Z",)"
                                                 R"("event_type":"stream_end","sensor":"gw",)"),
                             HasSubstr(R"("ssrc":"0x00000402")"), testing::EndsWith("}\n")));
}

TEST(Json, ADecimalAlwaysShowsItsPoint) {
  for (const auto& [value, text] : {std::pair(1.0, "1.0"),
                                    {0.0, "0.0"},
                                    {0.0004, "0.0"},
                                    {0.0496, "0.05"},
                                    {2.007, "2.007"},
                                    {-1.5, "-1.5"},
                                    {1e12, "1000000000000.0"},
                                    {0.9996, "1.0"}}) {
    EXPECT_THAT(json(StreamEvent{.duration_s = value}),
                HasSubstr(std::string("\"duration_s\":") + text + ","));
  }
}

TEST(Json, WhatIsNotKnownIsLeftOut) {
  EXPECT_THAT(
      json(StreamEvent{.jitter_ms = NAN, .jitter_max_ms = INFINITY}),
      testing::AllOf(Not(HasSubstr("jitter")), Not(HasSubstr("frames")), Not(HasSubstr("codec"))));
}

TEST(Json, TextStaysText) {
  EXPECT_THAT(json(StatsEvent{}, "a\"\\\n</é\xff\xc0\x80"),
              HasSubstr(R"("sensor":"a\u0022\u005c\u000a\u003c/é\ufffd\ufffd\ufffd",)"));
}

TEST(Json, NoByteEscapesNoticeAtAnyPlaceInALongText) {
  const auto quoted = [](const std::string& text) {
    TextBuffer out;
    put_json_string(out, text);
    return std::string(out.text());
  };
  for (int byte = 0; byte < 256; ++byte) {
    const std::string odd(1, static_cast<char>(byte));
    const std::string alone = quoted(odd).substr(1, quoted(odd).size() - 2);
    for (std::size_t place = 0; place < 40; ++place) {
      const auto around = [=](const std::string& one) {
        return std::string(39, 'a').insert(place, one);
      };
      ASSERT_EQ(quoted(around(odd)), '"' + around(alone) + '"');
    }
  }
}

TEST(Terminal, ControlCharactersBecomeVisible) {
  EXPECT_EQ(for_terminal("é\x1b[2J\xc2\x9b\xff"), R"(é\x1b[2J\xc2\x9b\xff)");
}

}  // namespace
}  // namespace mediatap::test
