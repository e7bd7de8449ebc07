#include "output/text/numerals.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace mediatap {
namespace {

/// Three digits, padded so that they are copied in one move.
struct Group {
  std::array<char, 3> digits;
  std::uint8_t leading_zeros : 4;
  std::uint8_t trailing_zeros : 4;  // both at most two
};

constexpr auto kGroups = [] {
  std::array<Group, 1001> groups{};  // a copy from within the last group runs over its end
  const auto digit = [](unsigned value) { return static_cast<char>('0' + value % 10); };
  for (unsigned value = 0; value < 1000; ++value) {
    Group& group = groups.at(value);
    group.digits = {digit(value / 100), digit(value / 10), digit(value)};
    group.leading_zeros = (value < 100 ? 1 : 0) + (value < 10 ? 1 : 0);
    group.trailing_zeros = (value % 100 == 0 ? 1 : 0) + (value % 10 == 0 ? 1 : 0);
  }
  return groups;
}();

char* write_group(char* out, std::uint64_t value, std::size_t skipped = 0) {
  std::memcpy(out, reinterpret_cast<const char*>(kGroups.data()) + value * sizeof(Group) + skipped,
              sizeof(Group));
  return out + 3 - skipped;
}

char* write_first_group(char* out, std::uint64_t value) {
  return write_group(out, value, kGroups[value].leading_zeros);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): once for every six digits.
char* write_long_integer(char* out, std::uint64_t value) {
  if (value < 1000) {
    return write_first_group(out, value);
  }
  const std::uint64_t thousands = value / 1000;
  out = thousands < 1000 ? write_first_group(out, thousands)
                         : write_group(write_long_integer(out, thousands / 1000), thousands % 1000);
  return write_group(out, value % 1000);
}

char* write_decimal(char* out, double value) {
  constexpr double kLargest = 9e15;  // below 2^53, up to which JavaScript is exact
  const auto thousandths =
      static_cast<std::uint64_t>(std::min(kLargest, std::abs(value)) * 2000 + 1) / 2;
  if (value < 0 && thousandths > 0) {
    *out++ = '-';
  }
  out = write_integer(out, thousandths / 1000);
  *out++ = '.';
  return write_group(out, thousandths % 1000) - kGroups[thousandths % 1000].trailing_zeros;
}

}  // namespace mediatap
