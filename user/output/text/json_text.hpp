/// Small pieces of JSON, for the pages.
#pragma once

#include <fmt/core.h>

#include <string>

#include "output/text/escape.hpp"

namespace mediatap::json {

inline std::string of(Text text) {
  TextBuffer out;
  put_json_string(out, text);
  return std::string(out.text());
}
inline std::string of(const std::string& text) { return of(Text(text)); }
inline std::string of(const Address& address) { return of(address.to_string()); }
/// In seconds.
inline std::string of(Timestamp time) {
  return fmt::format("{:.3f}", to_seconds(time.time_since_epoch()));
}
inline std::string of(Maybe<double> value) {
  return value ? fmt::format("{:.6g}", *value) : "null";
}
inline std::string count(Maybe<Count> value) { return value ? std::to_string(*value) : "null"; }

std::string list(const auto& items, auto&& to_json) {
  std::string out = "[";
  for (const auto& item : items) {
    out.append(out.size() > 1 ? "," : "").append(to_json(item));
  }
  return out + "]";
}

std::string list(const auto& items) {
  return list(items, [](const auto& item) { return of(item); });
}

}  // namespace mediatap::json
