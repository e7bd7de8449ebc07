#include "capture/names/lease.hpp"

#include <charconv>

namespace mediatap {

Maybe<Duration> parse_seconds(Text text) {
  std::int64_t seconds = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), seconds);
  if (error != std::errc() || end != text.end() || seconds < 0) {
    return std::nullopt;
  }
  return seconds < Duration::max() / 1s ? Duration(seconds * 1s) : Duration::max();
}

}  // namespace mediatap
