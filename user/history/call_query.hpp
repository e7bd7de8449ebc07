#pragma once

#include <string>
#include <vector>

#include "events/call_event.hpp"
#include "events/prefix.hpp"
#include "events/registration_event.hpp"
#include "history/searchable.hpp"
#include "history/wall_clock.hpp"

namespace mediatap {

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
  std::vector<std::string> causes;
  std::string incident;
  std::string exact_client;
  std::string time_of;

  bool operator==(const CallFilters&) const = default;
};

/// Which calls are wanted.
struct CallQuery {
  /// What must lie between `from` and `to`.
  enum class TimeOf { kAnyPart, kStart, kTrouble };
  /// For a place or a cause: calls that have none. For an incident: calls that none explains.
  static constexpr Text kNone = "none";

  /// Where a page ended.
  struct Place {
    std::int64_t start_us = 0;
    std::string call_id;
  };

  /// Throws std::invalid_argument.
  static CallQuery of(const CallFilters& filters, Timestamp now, const WallClock& clock = {});
  bool matches(const CallEvent& call) const;
  bool matches_name(Text client_name) const;
  /// Whether it asks for more than a time.
  bool is_choosy() const;
  /// By its client and its number alone.
  bool matches(const RegistrationEvent& phone) const;

  Maybe<Prefix> network;
  std::string name;  ///< a part of one, folded
  /// As a list names it: the whole name in lower case, or empty for a `network` without a name.
  Maybe<std::string> exact_name;
  Maybe<Timestamp> from;
  Maybe<Timestamp> to;
  std::vector<std::string> verdicts;
  std::vector<std::string> services;
  std::string sensor;
  /// One filter in two forms: a call matches by either. The first is from wanted_number().
  std::string number;
  std::string sip_call_id;
  std::vector<std::string> coverages;
  std::vector<std::string> sides;
  std::vector<std::string> places;
  std::vector<std::string> uplinks;  ///< its last, or the one before
  std::vector<std::string> outcomes;
  std::vector<std::string> causes;
  std::string incident;
  TimeOf time_of = TimeOf::kAnyPart;
  bool has_failed_over = false;  ///< only a history file knows this one

  /// Only calls that are open, and were heard of since then. They come worst first, on one page.
  Maybe<Timestamp> open_since;
  bool oldest_first = false;
  Maybe<Place> after;
  std::size_t limit = 100;
};

inline std::int64_t to_unix_us(Timestamp time) { return time.time_since_epoch() / 1us; }
inline std::int64_t to_unix_s(Timestamp time) { return time.time_since_epoch() / 1s; }
inline Timestamp end_of(const CallEvent& call) {
  return call.start_time + from_seconds(call.duration_s);
}

/// Whether any of a call's `troubled_spans` lies between these two of its seconds, or it has none.
bool has_trouble_between(Text troubled_spans, std::int64_t first, std::int64_t last);

}  // namespace mediatap
