#include "events/time_text.hpp"

#include <ctime>

namespace mediatap {
namespace {

/// Reads a text from its start. Once it has failed, it stays so.
struct Cursor {
  bool skip(Text letters) {
    const bool is_there = !rest.empty() && letters.find(rest.front()) != Text::npos;
    rest.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }
  void need(Text letters) { has_failed |= !skip(letters); }
  bool has_digit() const { return !rest.empty() && rest.front() >= '0' && rest.front() <= '9'; }
  int digit() {
    const int value = rest.front() - '0';
    rest.remove_prefix(1);
    return value;
  }
  int number(int most_digits, int lowest, int highest) {
    has_failed |= !has_digit();
    int value = 0;
    while (most_digits-- > 0 && has_digit()) {
      value = 10 * value + digit();
    }
    has_failed |= value < lowest || value > highest;
    return value;
  }

  Text rest;
  bool has_failed = false;
};

/// How far the zone is ahead of UTC.
Duration read_zone(Cursor& text) {
  text.skip(" ");
  if (text.rest == "Z" || text.rest == "z" || text.rest == "UTC" || text.rest == "GMT") {
    text.rest = {};
    return 0s;
  }
  if (text.rest.empty()) {
    return 0s;
  }
  const int sign = text.rest.front() == '-' ? -1 : 1;
  text.need("+-");
  const Duration hours = text.number(2, 0, 23) * 1h;
  return sign * (hours + (text.skip(":") || text.has_digit() ? text.number(2, 0, 59) : 0) * 1min);
}

}  // namespace

Maybe<Timestamp> parse_time(Text whole) {
  using namespace std::chrono;
  Cursor text{whole};
  std::tm parts{};
  parts.tm_year = text.number(4, 1970, 2110) - 1900;
  text.need("-/");
  parts.tm_mon = text.number(2, 1, 12) - 1;
  text.need("-/");
  parts.tm_mday = text.number(2, 1, 31);
  text.need("Tt ");
  parts.tm_hour = text.number(2, 0, 23);
  text.need(":");
  parts.tm_min = text.number(2, 0, 59);
  parts.tm_sec = text.skip(":") ? text.number(2, 0, 60) : 0;
  Duration time{};
  if (text.skip(".,")) {
    for (Duration unit = 100ms; text.has_digit(); unit /= 10) {
      time += text.digit() * unit;
    }
  }
  const Duration ahead = read_zone(text);
  const year_month_day date = year(parts.tm_year + 1900) / (parts.tm_mon + 1) / parts.tm_mday;
  if (text.has_failed || !text.rest.empty() || !date.ok()) {
    return std::nullopt;
  }
  return sys_days(date) + parts.tm_hour * 1h + parts.tm_min * 1min + parts.tm_sec * 1s + time -
         ahead;
}

}  // namespace mediatap
