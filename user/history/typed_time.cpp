#include "history/typed_time.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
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

/// "10:00", "10:00:30", "10.00", "10", "3pm".
Maybe<Duration> read_clock(Text typed) {
  const bool is_late = typed.ends_with("pm");
  const bool has_half = is_late || typed.ends_with("am");
  typed.remove_suffix(has_half ? 2 : 0);
  typed.remove_suffix(typed.ends_with(' ') ? 1 : 0);
  std::string text(typed);
  if (const std::size_t dot = text.find('.'); dot <= 2 && dot + 3 == text.size()) {
    text[dot] = ':';
  }
  const auto time = parse_time(fmt::format("1970-01-01 {}{}", text, text.size() <= 2 ? ":00" : ""));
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

Timestamp TypedTime::read(const std::string& text, Maybe<Timestamp> start, bool is_end) const {
  if (const Maybe<Duration> age = text == "now" ? 0s : read_age(text)) {
    return now_ - *age;
  }
  Text rest = text;
  Maybe<Timestamp> day;
  if (strip_start(rest, "today")) {
    day = clock_.day_of(now_);
  } else if (strip_start(rest, "yesterday")) {
    day = clock_.day_of(now_) - days(1);
  } else if (const Text date = rest.substr(0, rest.find_first_of(" t"));
             (day = parse_time(fmt::format("{} 0:0", date)))) {
    rest.remove_prefix(date.size());
    strip_start(rest, "t");
  }
  if (day && rest.empty()) {
    return is_end ? clock_.time_of(*day + days(1)) - 1us : clock_.time_of(*day);
  }
  strip_start(rest, " ");
  if (const Maybe<Duration> clock = read_clock(rest)) {
    const bool has_seconds = std::ranges::count(rest, ':') > 1;
    const auto on = [&](Timestamp its_day) {
      return clock_.time_of(its_day + *clock, is_end) + (is_end && !has_seconds ? 1min - 1us : 0us);
    };
    const Timestamp likely = day.value_or(clock_.day_of(start.value_or(now_)));
    if (!day && start && on(likely) < *start) {
      return on(likely + days(1));
    }
    return on(!day && !is_end && on(likely) > now_ ? likely - days(1) : likely);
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

}  // namespace mediatap
