#include "output/text/json_builder.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace mediatap {
namespace {

std::string with_members_of(Text object) {
  return json_object([&](JsonBuilder& json) {
    json.members_of(object);
    json.member("last", true);
  });
}

TEST(JsonBuilder, WritesEachTypeInItsOwnWay) {
  JsonBuilder json;
  json.tuple("text", false, -1, UINT64_MAX, 1.0 / 3, Timestamp(1500ms), Address::parse("::1"),
             Maybe<Count>());
  EXPECT_EQ(json.text(), R"(["text",false,-1,18446744073709551615,0.333333,1.500,"::1",null])");
}

TEST(JsonBuilder, NumberThatIsNotFiniteIsNull) {
  JsonBuilder json;
  json.array([&] {
    json.value(std::nan(""));
    json.fixed(HUGE_VAL, 3);
  });
  EXPECT_EQ(json.text(), "[null,null]");
}

TEST(JsonBuilder, CopiedMembersKeepTheirOrderAndTheirDigits) {
  EXPECT_EQ(with_members_of(R"({"z":2.0,"a":[0.100,{"b":null}],"c":"\u003c}"})"),
            R"({"z":2.0,"a":[0.100,{"b":null}],"c":"\u003c}","last":true})");
  EXPECT_EQ(with_members_of("{}"), R"({"last":true})");
}

TEST(JsonBuilder, OnlyAWholeObjectHasMembersToCopy) {
  for (const Text other : {"", "1", R"("a")", "[]", R"({"a":1)", "{}{}"}) {
    EXPECT_THROW(with_members_of(other), std::runtime_error) << other;
  }
}

TEST(JsonBuilder, MisuseThrows) {
  EXPECT_THROW(json_object([](JsonBuilder& json) { json.value(1); }), std::logic_error);
  EXPECT_THROW(JsonBuilder().text(), std::logic_error);
}

}  // namespace
}  // namespace mediatap
