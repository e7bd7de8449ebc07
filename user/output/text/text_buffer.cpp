#include "output/text/text_buffer.hpp"

#include <fmt/chrono.h>

namespace mediatap {
namespace {

std::string formatted(auto value) {
  TextBuffer buffer;
  buffer.put(value);
  return std::string(buffer.text());
}

}  // namespace

void TextBuffer::grow(std::size_t size) { storage_.resize(2 * (size_ + size)); }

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
