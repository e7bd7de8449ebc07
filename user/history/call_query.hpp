#pragma once

#include <string>
#include <vector>

#include "events/call_event.hpp"
#include "events/prefix.hpp"
#include "events/registration_event.hpp"

namespace mediatap {

/// A number as it is searched for: "+49 (30) 12-34" is "49301234". A name only loses its capitals.
std::string searchable_number(Text text);

/// The filters as people type them.
struct CallFilters {
  std::string client;
  std::string from;
  std::string to;
  std::vector<std::string> verdicts;
  std::vector<std::string> services;
  std::string sensor;
  std::string number;
  std::vector<std::string> coverages;
  std::vector<std::string> sides;
  std::vector<std::string> places;
  std::vector<std::string> uplinks;  ///< its last, or the one before
  std::vector<std::string> outcomes;

  bool operator==(const CallFilters&) const = default;
};

/// Which calls are wanted.
struct CallQuery {
  /// If any call has the very name, those that only contain it are left out.
  enum class Match { kNone, kPartOfName, kWhole };

  /// Where a page ended.
  struct Place {
    std::int64_t start_us = 0;
    std::string call_id;
  };

  /// Times without a zone are `ahead` of UTC, or else local. Throws std::invalid_argument.
  static CallQuery of(const CallFilters& filters, Timestamp now, Maybe<Duration> ahead = {});
  Match match(const CallEvent& call) const;
  /// By its client and its number alone.
  bool matches(const RegistrationEvent& phone) const;

  Maybe<Prefix> network;
  std::string name;  ///< in lower case
  Maybe<Timestamp> from;
  Maybe<Timestamp> to;
  std::vector<std::string> verdicts;
  std::vector<std::string> services;
  std::string sensor;
  /// One filter in two forms: a call matches by either. The first is in lower case, and has no
  /// spaces or dashes between its digits.
  std::string number;
  std::string sip_call_id;
  std::vector<std::string> coverages;
  std::vector<std::string> sides;
  std::vector<std::string> places;
  std::vector<std::string> uplinks;  ///< its last, or the one before
  std::vector<std::string> outcomes;

  /// Only calls that are open, and were heard of since then. They come worst first, on one page.
  Maybe<Timestamp> open_since;
  bool oldest_first = false;
  Maybe<Place> after;
  std::size_t limit = 100;
};

inline std::int64_t to_unix_us(Timestamp time) { return time.time_since_epoch() / 1us; }
inline Timestamp end_of(const CallEvent& call) {
  return call.start_time + from_seconds(call.duration_s);
}

}  // namespace mediatap
