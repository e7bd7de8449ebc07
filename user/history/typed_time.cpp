#include "history/typed_time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <ctime>
#include <set>
#include <stdexcept>

#include "events/time_text.hpp"

namespace mediatap {
namespace {

using std::chrono::days;

constexpr Text kForms = "use a form such as 2026-12-21 10:00, 10:00, yesterday or 2h";

bool strip_start(Text& text, Text word) {
  const bool is_there = text.starts_with(word);
  text.remove_prefix(is_there ? word.size() : 0);
  return is_there;
}

Maybe<double> take_number(Text& text) {
  double number = 0;
  const auto [end, error] =
      std::from_chars(text.begin(), text.end(), number, std::chars_format::fixed);
  text = Text(end, text.end());
  return error == std::errc() && number >= 0 ? Maybe<double>(number) : std::nullopt;
}

/// "2h", "1h30m", "3 days ago".
Maybe<Duration> read_age(Text text) {
  constexpr double kLongestSeconds = 50 * 365 * 86'400.0;
  constexpr auto kUnits = std::to_array<std::pair<Text, Duration>>({{"weeks", days(7)},
                                                                    {"week", days(7)},
                                                                    {"w", days(7)},
                                                                    {"days", days(1)},
                                                                    {"day", days(1)},
                                                                    {"d", days(1)},
                                                                    {"hours", 1h},
                                                                    {"hour", 1h},
                                                                    {"h", 1h},
                                                                    {"minutes", 1min},
                                                                    {"minute", 1min},
                                                                    {"min", 1min},
                                                                    {"m", 1min},
                                                                    {"seconds", 1s},
                                                                    {"s", 1s}});
  double seconds = 0;
  do {
    const Maybe<double> number = take_number(text);
    strip_start(text, " ");
    const auto* unit =
        std::ranges::find_if(kUnits, [&](const auto& one) { return strip_start(text, one.first); });
    if (!number || unit == kUnits.end()) {
      return std::nullopt;
    }
    seconds += *number * to_seconds(unit->second);
    strip_start(text, " ");
  } while (!text.empty() && text != "ago");
  return from_seconds(std::min(seconds, kLongestSeconds));
}

/// "10:00", "10:00:30", "3pm".
Maybe<Duration> read_clock(Text text) {
  const bool is_late = text.ends_with("pm");
  const bool has_half = is_late || text.ends_with("am");
  text.remove_suffix(has_half ? 2 : 0);
  text.remove_suffix(text.ends_with(' ') ? 1 : 0);
  const auto time =
      parse_time(fmt::format("1970-01-01 {}{}", text, has_half && text.size() <= 2 ? ":00" : ""));
  if (!time || text.find_first_not_of("0123456789:.") != Text::npos) {
    return std::nullopt;
  }
  const Duration clock = time->time_since_epoch();
  if (has_half) {
    return clock >= 1h && clock < 13h ? Maybe<Duration>(clock % 12h + (is_late ? 12h : 0h))
                                      : std::nullopt;
  }
  return clock;
}

}  // namespace

Timestamp TypedTime::read(const std::string& text, Timestamp on_day, bool is_end) const {
  if (const Maybe<Duration> age = text == "now" ? 0s : read_age(text)) {
    return now_ - *age;
  }
  const auto wall_day = [this](Timestamp time) {
    return Timestamp(floor<days>(time + ahead_at(time)));
  };
  Text rest = text;
  Maybe<Timestamp> day;
  if (strip_start(rest, "today")) {
    day = wall_day(now_);
  } else if (strip_start(rest, "yesterday")) {
    day = wall_day(now_) - days(1);
  } else if (const Text date = rest.substr(0, rest.find_first_of(" t"));
             (day = parse_time(fmt::format("{} 0:0", date)))) {
    rest.remove_prefix(date.size());
    strip_start(rest, "t");
  }
  if (day && rest.empty()) {
    return is_end ? from_wall(*day + days(1), text, false) - 1us : from_wall(*day, text, false);
  }
  strip_start(rest, " ");
  if (const Maybe<Duration> clock = read_clock(rest)) {
    const bool has_seconds = std::ranges::count(rest, ':') > 1;
    return from_wall(day.value_or(wall_day(on_day)) + *clock, text, true) +
           (is_end && !has_seconds ? 1min - 1us : 0us);
  }
  const std::string zoned = text.ends_with("utc") ? text.substr(0, text.size() - 3) + "Z" : text;
  if (const Maybe<Timestamp> time = parse_time(zoned)) {
    return *time;
  }
  const std::size_t digits = text.find_first_not_of("0123456789");
  const bool lacks_order =
      digits >= 1 && digits <= 2 && Text("/.-").find(text[digits]) != Text::npos;
  throw std::invalid_argument(
      fmt::format("\"{}\" is {}; {}", text, lacks_order ? "ambiguous" : "no time", kForms));
}

Duration TypedTime::ahead_at(Timestamp time) const {
  const std::time_t seconds = time.time_since_epoch() / 1s;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  return ahead_.value_or(parts.tm_gmtoff * 1s);
}

Timestamp TypedTime::from_wall(Timestamp wall, const std::string& text, bool is_strict) const {
  std::set<Timestamp> times;
  for (const Duration ahead : {ahead_at(wall - days(1)), ahead_at(wall + days(1))}) {
    if (ahead_at(wall - ahead) == ahead) {
      times.insert(wall - ahead);
    }
  }
  if (times.size() != 1 && is_strict) {
    throw std::invalid_argument(fmt::format(
        "\"{}\" is ambiguous, since the clocks changed then; add the zone, such as +01:00", text));
  }
  return times.empty() ? wall - ahead_at(wall - days(1)) : *times.begin();
}

}  // namespace mediatap
