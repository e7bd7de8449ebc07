#include "history/file/conditions.hpp"

#include <fmt/ranges.h>

#include "history/archive.hpp"
#include "history/file/format.hpp"
#include "history/file/settings.hpp"
#include "output/calls/kept_call.hpp"
#include "output/text/json_builder.hpp"

namespace mediatap {
namespace {

using TimeOf = CallQuery::TimeOf;

constexpr std::int64_t kEventIntervalUs = 15'000'000;

/// As has_number() does it. It takes the number twice.
std::string with_number(Text column) {
  return fmt::format(
      "instr({0}, ?) OR (SELECT length(own) >= {1} AND length(wanted) <= length(own) + {2} AND "
      "substr(wanted, -length(own)) = own FROM (SELECT ltrim({0}, '0') AS own, ? AS wanted))",
      column, kShortestNationalNumber, kLongestCountryCode);
}

}  // namespace

/// It hops along the index, from one name to the next.
std::vector<std::string> client_names(Database& file) {
  std::vector<std::string> names;
  file.run(
      "WITH RECURSIVE names(one) AS (SELECT '' UNION ALL SELECT (SELECT name FROM main.calls WHERE "
      "name > one ORDER BY name LIMIT 1) FROM names WHERE one IS NOT NULL LIMIT ?) SELECT one FROM "
      "names WHERE one != ''",
      {std::int64_t{Archive::kMostNames}},
      [&](const Database::Row& row) { names.emplace_back(row.text(0)); });
  return names;
}

Conditions::Conditions(Database& file, const CallQuery& query)
    : file_(file),
      query_(query),
      monitor_heard_(settings::get(file, settings::kMonitorHeard).value_or(0)) {
  add_client();
  add_time();
  add_number();
  add_incident();
  add_list("verdict", query.verdicts);
  add_list("service", query.services);
  add_list("coverage", query.coverages);
  add_list(column::kSide, query.sides);
  add_list("place", query.places);
  add_list(column::kCause, query.causes);
  add_list(column::kOutcome, query.outcomes);
  if (!query.uplinks.empty()) {
    sql += " AND (TRUE";
    add_list("uplink", query.uplinks);
    sql += " OR TRUE";
    add_list("previous_uplink", query.uplinks);
    sql += ")";
  }
  if (query.has_failed_over) {
    add("previous_uplink != ''", {});
  }
  if (!query.sensor.empty()) {
    add("sensor = ?", {query.sensor});
  }
  if (query.after) {
    add(query.oldest_first ? "(began, id) > (?, ?)" : "(began, id) < (?, ?)",
        {query.after->start_us, query.after->call_id});
  }
}

void Conditions::add_client() {
  if (const Maybe<Prefix>& network = query_.network) {
    range_ = {network->address().raw(), network->last().raw()};
    if (network->address() == network->last()) {
      add("client = ?", {Bytes(range_[0].bytes)});
    } else {
      add("client BETWEEN ? AND ?", {Bytes(range_[0].bytes), Bytes(range_[1].bytes)});
    }
  }
  if (query_.exact_name) {
    add(query_.network ? "+name = ?" : "name = ?", {*query_.exact_name});
  }
  if (!query_.name.empty()) {
    std::vector<std::string> names = client_names(file_);
    std::erase_if(names, [this](Text name) { return !query_.matches_name(name); });
    JsonBuilder json;
    json.list(names);
    names_ = json.text();
    // The calls of many clients are found sooner by their times.
    constexpr std::size_t kFew = 20;
    add(fmt::format("{}name IN (SELECT value FROM json_each(?))", names.size() > kFew ? "+" : ""),
        {names_});
  }
}

void Conditions::add_time() {
  const std::int64_t from = to_unix_us(query_.from.value_or(Timestamp()));
  const std::int64_t to = to_unix_us(query_.to.value_or(Timestamp::max()));
  if (query_.from && query_.time_of == TimeOf::kStart) {
    add("began >= ?", {from});
  } else if (query_.from) {
    // No call that began earlier can reach this time, so the search need not look further back.
    const std::int64_t longest =
        file_.integer("SELECT ended - began FROM calls ORDER BY ended - began DESC LIMIT 1");
    // A live call has gone on since it was last written, for as long as its monitor has.
    const std::int64_t first_live = file_.integer(
        "SELECT coalesce(min(+began), ?) FROM calls WHERE state IN ('live', 'open') AND state = "
        "'live'",
        {from});
    add("began >= ? AND (ended >= ? OR (state = 'live' AND max(heard, ?) >= ?))",
        {std::min(from - longest, first_live), from, monitor_heard_, from - kEventIntervalUs});
  }
  if (query_.to) {
    add("began <= ?", {to});
  }
  if (query_.time_of ==
      TimeOf::kTrouble) {  // more spans have begun by its end than ended before it
    add("verdict != 'good' AND ended >= ? AND (troubled_spans = '' OR (SELECT sum(iif(key % 2, "
        "-(began / "
        "1000000 + value < ? / 1000000), began / 1000000 + value <= ? / 1000000)) FROM "
        "json_each('[' || "
        "replace(troubled_spans, ' ', ',') || ']')) > 0)",
        {from, from, to});
  }
  if (query_.open_since) {  // a SIP call may have nothing new to say for a long time
    add("state IN ('live', 'open') AND iif(state = 'live', max(heard, ?), heard + iif(EXISTS "
        "(SELECT 1 FROM parties WHERE call = number), ?, 0)) >= ?",
        {monitor_heard_, std::int64_t{kLongestQuiet / 1us}, to_unix_us(*query_.open_since)});
  }
}

void Conditions::add_number() {
  if (!query_.number.empty()) {
    Database::Values numbers(6, query_.number);
    numbers.emplace_back(query_.sip_call_id);
    add(fmt::format("(asserted_caller != '' AND ({}) OR number IN (SELECT call FROM parties WHERE "
                    "{} OR {} OR sip_call_id = ?))",
                    with_number("asserted_caller"), with_number("caller"), with_number("callee")),
        numbers);
  }
}

/// Only the calls that ran beside it need to be read.
void Conditions::add_incident() {
  if (query_.incident == CallQuery::kNone) {
    add(fmt::format("{} = ''", column::kIncident), {});
  } else if (!query_.incident.empty()) {
    file_.run(
        "SELECT heard - 1000000 * (json_extract(event, '$.duration_s') + 600), heard + 600000000, "
        "(SELECT ended - "
        "began FROM calls ORDER BY ended - began DESC LIMIT 1) FROM incidents WHERE id = ?",
        {query_.incident}, [&](const Database::Row& row) {
          add("began BETWEEN ? AND ? AND ended >= ?",
              {row.integer(0) - row.integer(2), row.integer(1), row.integer(0)});
        });
    add("EXISTS (SELECT 1 FROM call_events WHERE call = number AND (json_extract(event, "
        "'$.incident_id') = ? OR ? IN (SELECT value FROM json_each(event, '$.incident_ids'))))",
        {query_.incident, query_.incident});
  }
}

void Conditions::add(Text condition, const Database::Values& more) {
  sql.append(" AND ").append(condition);
  values.insert(values.end(), more.begin(), more.end());
}

void Conditions::add_list(Text column, const std::vector<std::string>& words) {
  if (!words.empty()) {
    add(fmt::format("{} IN ({})", column, fmt::join(std::vector<Text>(words.size(), "?"), ",")),
        {words.begin(), words.end()});
  }
}

}  // namespace mediatap
