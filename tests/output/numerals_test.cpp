#include "output/text/numerals.hpp"

#include <gtest/gtest.h>

#include <array>
#include <limits>
#include <string>

namespace mediatap::test {
namespace {

template <class Number>
std::string text_of(char* (*write)(char*, Number), std::type_identity_t<Number> value) {
  std::array<char, kMaxNumeralSize> room{};  // ASan guards its end
  return {room.data(), write(room.data(), value)};
}

TEST(Numerals, IntegersOfEveryLengthAreAsTheLibraryWritesThem) {
  for (std::uint64_t value = 0; value < 20'000; ++value) {
    ASSERT_EQ(text_of(write_integer, value), std::to_string(value));
  }
  std::uint64_t power = 1;
  for (int zeros = 1; zeros < 20; ++zeros) {
    power *= 10;
    for (const std::uint64_t value : {power - 1, power, power + 1, power / 7, 0 - power}) {
      EXPECT_EQ(text_of(write_integer, value), std::to_string(value));
    }
  }
}

TEST(Numerals, EveryThousandthReadsBackAndHasNoNeedlessZero) {
  for (int thousandths = -3000; thousandths <= 3000; ++thousandths) {
    const std::string text = text_of(write_decimal, thousandths / 1000.0);
    ASSERT_EQ(std::stod(text), thousandths / 1000.0);
    ASSERT_EQ(text.ends_with('0'), thousandths % 1000 == 0) << text;
  }
}

TEST(Numerals, ExtremeDecimalsFitAndZeroHasNoSign) {
  EXPECT_EQ(text_of(write_decimal, std::numeric_limits<double>::lowest()), "-9000000000000000.0");
  EXPECT_EQ(text_of(write_decimal, -0.0004), "0.0");
}

}  // namespace
}  // namespace mediatap::test
