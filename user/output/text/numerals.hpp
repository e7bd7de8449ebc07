/// Numbers as text. Each function writes at most kMaxNumeralSize characters and returns their end.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mediatap {

inline constexpr std::size_t kMaxNumeralSize = 24;

char* write_long_integer(char* out, std::uint64_t value);

/// Most counts are of things that did not happen.
inline char* write_integer(char* out, std::uint64_t value) {
  if (value >= 10) {
    return write_long_integer(out, value);
  }
  *out = static_cast<char>('0' + value);
  return out + 1;
}

/// Up to three decimals, and always a point, so that a log store never takes it for an integer.
char* write_decimal(char* out, double value);

}  // namespace mediatap
