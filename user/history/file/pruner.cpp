#include "history/file/pruner.hpp"

#include <fmt/core.h>

#include "history/call_query.hpp"
#include "history/file/format.hpp"
#include "history/file/running_totals.hpp"
#include "history/file/settings.hpp"

namespace mediatap {
namespace {

/// What one step changes at most: a call's row with its indexes, or a slice of its other rows.
constexpr std::int64_t kPagesPerStep = 6;
constexpr int kShortRowsPerStep = 256;
constexpr int kEventsPerStep = 16;

}  // namespace

void Pruner::drop_older_than(Timestamp limit) {
  const std::int64_t limit_us = to_unix_us(limit);
  while (
      drop_first_call("SELECT number FROM calls WHERE began < ?1 AND ended < ?1 AND state != "
                      "'live' AND id NOT IN (SELECT id FROM misdated) LIMIT 1",
                      {limit_us}) ||
      drop_first_call("SELECT number FROM misdated JOIN calls USING (id) WHERE since < ? LIMIT 1",
                      {limit_us})) {
  }
  // What a camera's endless feed has gathered.
  std::vector<std::pair<std::int64_t, std::int64_t>> feeds;
  file_.run(
      "SELECT number, ?1 - coalesce(shift, 0) FROM calls LEFT JOIN call_notes ON call = number "
      "WHERE began < ?1 AND id NOT IN (SELECT id FROM misdated)",
      {limit_us},
      [&](const Database::Row& row) { feeds.emplace_back(row.integer(0), row.integer(1)); });
  for (const auto& [call, before_us] : feeds) {
    while (drop_some_points(call, before_us) || drop_some_details(call, before_us)) {
    }
  }
  while (drop_some_loads(limit_us) || drop_some_incidents(limit_us) ||
         drop_some_registrations("standing != 'live'", limit_us) ||
         drop_some("incidents", "id", "id IN (SELECT id FROM misdated WHERE since < ?)",
                   kEventsPerStep, {limit_us}) ||
         drop_some("misdated", "id", "since < ?", kShortRowsPerStep, {limit_us})) {
  }
}

void Pruner::shrink_to(std::int64_t bytes) {
  const auto used = [this] {
    return (file_.integer("PRAGMA page_count") - file_.integer("PRAGMA freelist_count")) *
           kPageSize;
  };
  while (used() > bytes && drop_oldest()) {
  }
  release_beyond(bytes);
}

void Pruner::release_beyond(std::int64_t bytes) {
  std::int64_t before = INT64_MAX;
  for (std::int64_t pages = 0;
       (pages = file_.integer("PRAGMA page_count")) * kPageSize > bytes && pages < before;
       before = pages) {
    work_.reserve(kPagesPerStep);
    file_.run("PRAGMA incremental_vacuum(1)");
  }
}

/// Of the calls that reached nobody, all but the latest few go before any other. A scanner then
/// cannot push real calls out.
bool Pruner::drop_oldest() {
  if (drop_first_call("SELECT call FROM parties WHERE reached_nobody AND EXISTS (SELECT 1 FROM "
                      "parties WHERE reached_nobody LIMIT 1 OFFSET 20) ORDER BY call LIMIT 1")) {
    return true;
  }
  // What is older than every call is shown with none.
  const std::int64_t first_us = file_.integer("SELECT coalesce(min(began), 1e18) FROM calls");
  if (drop_some_loads(first_us) || drop_some_incidents(first_us) ||
      drop_some_registrations("standing = 'past'", first_us) ||
      drop_first_call("SELECT number FROM calls WHERE state != 'live' ORDER BY began LIMIT 1")) {
    return true;
  }
  // Only calls in progress are left. They lose their beginnings.
  const std::int64_t longest = file_.integer(
      "SELECT number FROM calls ORDER BY ended / 1000000 - (SELECT min(second) FROM timelines "
      "WHERE call = number) DESC LIMIT 1");
  return drop_some_points(longest) ||
         drop_some_details(file_.integer("SELECT call FROM details ORDER BY rowid LIMIT 1")) ||
         drop_some_loads(INT64_MAX) || drop_some_registrations("TRUE", INT64_MAX);
}

bool Pruner::drop_first_call(const std::string& choice, const Database::Values& values) {
  const std::int64_t call = file_.integer(choice, values);
  if (call == 0) {
    return false;
  }
  while (drop_some_points(call) || drop_some_details(call)) {
  }
  work_.reserve(kPagesPerStep);
  RunningTotals(file_).remove(call);
  if (file_.integer("DELETE FROM calls WHERE number = ? RETURNING 1", {call}) != 0) {
    settings::set(file_, settings::kCallsPruned,
                  settings::get(file_, settings::kCallsPruned).value_or(0) + 1);
  }
  has_erased_ = true;
  return true;
}

bool Pruner::drop_some_points(std::int64_t call, std::int64_t before_us) {
  return drop_some("timelines", "call, second", "call = ? AND second < ? / 1000000",
                   kShortRowsPerStep, {call, before_us});
}

bool Pruner::drop_some_details(std::int64_t call, std::int64_t before_us) {
  return drop_some("details", "rowid", "call = ? AND time < ?", kEventsPerStep, {call, before_us});
}

bool Pruner::drop_some_loads(std::int64_t before_us) {
  return drop_some("loads", "time, sensor", "time < ?", kShortRowsPerStep, {before_us}) ||
         drop_some("link_loads", "time, sensor, uplink", "time < ?", kShortRowsPerStep,
                   {before_us});
}

bool Pruner::drop_some_incidents(std::int64_t before_us) {
  const bool has_dropped =
      drop_some("incidents", "id", "heard < ? AND id NOT IN (SELECT id FROM misdated)",
                kEventsPerStep, {before_us});
  has_erased_ |= has_dropped;
  return has_dropped;
}

bool Pruner::drop_some_registrations(Text condition, std::int64_t before_us) {
  const bool has_dropped =
      drop_some("registrations", "rowid", fmt::format("time < ? AND {}", condition), kEventsPerStep,
                {before_us});
  has_erased_ |= has_dropped;
  return has_dropped;
}

bool Pruner::drop_some(Text table, Text key, Text condition, int rows,
                       const Database::Values& values) {
  const std::string choice = fmt::format("FROM {} WHERE {} LIMIT", table, condition);
  if (file_.integer(fmt::format("SELECT 1 {} 1", choice), values) == 0) {
    return false;
  }
  work_.reserve(kPagesPerStep);
  file_.run(
      fmt::format("DELETE FROM {0} WHERE ({1}) IN (SELECT {1} {2} {3})", table, key, choice, rows),
      values);
  return true;
}

}  // namespace mediatap
