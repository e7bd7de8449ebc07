#include "output/text/readable.hpp"

#include <fmt/core.h>

#include "output/text/text_buffer.hpp"

namespace mediatap {

std::string readable(Maybe<double> value, int decimals) {
  return value ? fmt::format("{:.{}f}", *value, decimals) : "-";
}

std::string readable(Maybe<Count> value) { return value ? std::to_string(*value) : "-"; }

std::string readable_rate(Maybe<double> bits_per_second) {
  if (!bits_per_second) {
    return "-";
  }
  return *bits_per_second < 999'500 ? fmt::format("{:.0f}k", *bits_per_second / 1e3)
                                    : fmt::format("{:.1f}M", *bits_per_second / 1e6);
}

std::string readable_time(Timestamp time) { return to_string(time).substr(11, 8); }

}  // namespace mediatap
