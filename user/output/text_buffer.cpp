#include "output/text_buffer.hpp"

#include <fmt/chrono.h>

#include <charconv>
#include <cmath>

namespace mediatap {
namespace {

constexpr std::size_t kMaxDigits = 20;

std::string formatted(auto value) {
  TextBuffer buffer;
  buffer.put(value);
  return std::string(buffer.text());
}

}  // namespace

void TextBuffer::put_integer(std::uint64_t value) {
  char* out = room(kMaxDigits);
  end_at(std::to_chars(out, out + kMaxDigits, value).ptr);
}

void TextBuffer::put_decimal(double value) {
  constexpr double kLargest = 9e15;  // below 2^53, up to which JavaScript is exact
  const auto thousandths =
      static_cast<std::uint64_t>(std::min(kLargest, std::abs(value)) * 2000 + 1) / 2;
  if (value < 0 && thousandths > 0) {
    put('-');
  }
  put_integer(thousandths / 1000);
  const auto fraction = static_cast<unsigned>(thousandths % 1000);
  char* out = room(4);
  out[0] = '.';
  out[1] = static_cast<char>('0' + fraction / 100);
  out[2] = static_cast<char>('0' + fraction / 10 % 10);
  out[3] = static_cast<char>('0' + fraction % 10);
  size_ += 2U + (fraction % 100 != 0 ? 1 : 0) + (fraction % 10 != 0 ? 1 : 0);
}

void TextBuffer::put(Ssrc ssrc) {
  put("0x");
  char* out = room(8);
  for (int shift = 28; shift >= 0; shift -= 4) {
    *out++ = "0123456789abcdef"[static_cast<std::uint32_t>(ssrc) >> shift & 0xf];
  }
  end_at(out);
}

void TextBuffer::put(Timestamp time) {
  const auto second = std::chrono::floor<std::chrono::seconds>(time);
  put(fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:06}Z", fmt::gmtime(second.time_since_epoch().count()),
                  (time - second) / 1us));
}

std::string to_string(Timestamp time) { return formatted(time); }
std::string to_string(Ssrc ssrc) { return formatted(ssrc); }

}  // namespace mediatap
