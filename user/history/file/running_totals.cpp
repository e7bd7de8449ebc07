#include "history/file/running_totals.hpp"

#include <fmt/core.h>

#include "history/file/conditions.hpp"
#include "history/file/format.hpp"
#include "history/file/settings.hpp"

namespace mediatap {
namespace {

constexpr std::int64_t kUsPerS = 1'000'000;

/// The seconds that a row covers, shortest first. Clients are many, so their rows are long.
std::span<const std::int64_t> lengths_of(By by) {
  static constexpr std::array kOfTimes{kQuarterS};
  static constexpr std::array kOfClients{kDayS, 4 * kDayS, 16 * kDayS};
  static constexpr std::array kOfOthers{kHourS, kDayS};
  if (by == By::kTime || by == By::kHour) {
    return kOfTimes;
  }
  return by == By::kClient ? std::span<const std::int64_t>(kOfClients) : kOfOthers;
}

std::int64_t floor_to(std::int64_t number, std::int64_t unit) { return number / unit * unit; }
std::int64_t ceil_to(std::int64_t number, std::int64_t unit) {
  return floor_to(number + unit - 1, unit);
}

void read_calls(Database& file, Text condition, const Database::Values& values,
                const std::function<void(const CountedCall&)>& take) {
  static const std::string select = fmt::format(
      "SELECT began, ended, verdict, coverage, round(troubled_s), {}, troubled_spans, service, "
      "name, "
      "client, {}, place, {}, uplink, previous_uplink FROM calls WHERE ",
      column::kIncident, column::kSide, column::kCause);
  file.run(select + std::string(condition), values, [&](const Database::Row& row) {
    CountedCall call{.counts = {1, row.text(2) == "poor" ? 1 : 0, row.text(2) == "bad" ? 1 : 0},
                     .began_s = row.integer(0) / kUsPerS,
                     .ended_s = row.integer(1) / kUsPerS,
                     .troubled_spans = std::string(row.text(6)),
                     .previous_uplink = std::string(row.text(14))};
    Counts& counts = call.counts;
    counts.unmeasured = counts.troubled() == 0 && row.text(3) == "none" ? 1 : 0;
    counts.explained = row.text(5).empty() ? 0 : counts.troubled();
    counts.call_s =
        counts.unmeasured > 0 ? 0 : (row.integer(1) - row.integer(0) + kUsPerS / 2) / kUsPerS;
    counts.troubled_s = counts.troubled() * row.integer(4);
    for (const auto& [by, number] : {std::pair(By::kService, 7),
                                     {By::kClient, 8},
                                     {By::kSide, 10},
                                     {By::kPlace, 11},
                                     {By::kCause, 12},
                                     {By::kUplink, 13}}) {
      call.name(by) = row.text(number);
    }
    if (call.name(By::kClient).empty() && row.bytes(9).size() == sizeof(mt_address)) {
      call.name(By::kClient) = Address::from_bytes(row.bytes(9)).to_string();
    }
    take(call);
  });
}

}  // namespace

RunningTotals::RunningTotals(Database& file)
    : file_(file), last_totalled_(settings::get(file, settings::kTotalled).value_or(0)) {}

bool RunningTotals::is_behind() const {
  return file_.integer("SELECT max(number) FROM calls") > last_totalled_;
}

void RunningTotals::catch_up(std::int64_t most_calls) {
  const std::int64_t last = file_.integer(
      "SELECT coalesce(max(number), ?1) FROM (SELECT number FROM calls WHERE number > ?1 ORDER BY "
      "number LIMIT ?)",
      {last_totalled_, most_calls});
  count(last_totalled_ + 1, last, 1);
  settings::set(file_, settings::kTotalled, last_totalled_ = last);
}

void RunningTotals::count_if_totalled(std::int64_t call, int sign) {
  if (call > 0 && call <= last_totalled_) {
    count(call, call, sign);
  }
}

void RunningTotals::count(std::int64_t first_call, std::int64_t last_call, int sign) {
  std::map<std::tuple<std::int64_t, std::int64_t, std::int64_t, std::string>, Counts> changes;
  read_calls(
      file_, "number BETWEEN ? AND ? AND state IN ('ended', 'stopped')", {first_call, last_call},
      [&](const CountedCall& call) {
        for (std::size_t way = 0; way < kWaysToCount; ++way) {
          const auto by = static_cast<By>(way);
          call.share_out(by, [&](std::int64_t second, Text name, const Counts& counts) {
            for (const std::int64_t length : lengths_of(by)) {
              changes[{way, length, floor_to(second, length), std::string(name)}].add(counts, sign);
            }
          });
        }
      });
  for (const auto& [key, more] : changes) {
    const auto& [way, length, start, name] = key;
    file_.run(
        "INSERT INTO totals VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
        "calls = "
        "calls + ?5, poor = poor + ?6, bad = bad + ?7, unmeasured = unmeasured + ?8, explained = "
        "explained + ?9, call_s = call_s + ?10, troubled_s = troubled_s + ?11",
        {way, length, start, name, more.calls, more.poor, more.bad, more.unmeasured, more.explained,
         more.call_s, more.troubled_s});
    if (sign < 0) {
      file_.run(
          "DELETE FROM totals WHERE way = ? AND length = ? AND start = ? AND name = ? AND calls = "
          "0",
          {way, length, start, name});
    }
  }
}

std::vector<Tally> RunningTotals::tally(const CallQuery& query, By by) const {
  Tallies tallies(by);
  const std::span<const std::int64_t> lengths = lengths_of(by);
  std::int64_t from_s = ceil_to(to_unix_us(query.from.value_or(Timestamp())), kUsPerS) / kUsPerS;
  std::int64_t to_s = (to_unix_us(query.to.value_or(Timestamp::max())) + 1) / kUsPerS;
  if (by != By::kHour) {  // where no call lies beyond an end, the longest rows will do
    if (from_s * kUsPerS <= file_.integer("SELECT min(began) FROM calls")) {
      from_s = 0;
    }
    if (to_s * kUsPerS > file_.integer("SELECT max(began) FROM calls")) {
      to_s = ceil_to(to_s, lengths.back());
    }
    from_s = ceil_to(from_s, lengths.front());
    to_s = floor_to(to_s, lengths.front());
  }
  if (query.is_choosy() || last_totalled_ == 0 || from_s >= to_s) {
    add_calls(query, tallies);
    return tallies.rows();
  }
  add_sums(by, lengths, from_s, to_s, tallies);
  if (by == By::kHour) {
    add_untotalled(0, to_s + kHourS, tallies);
    return tallies.rows();
  }
  add_untotalled(from_s, to_s, tallies);
  CallQuery edge = query;
  if (from_s > 0) {
    edge.to = Timestamp(from_s * 1s) - 1us;
    add_calls(edge, tallies);
  }
  if (query.to && to_s <= to_unix_s(*query.to)) {
    add_calls({.from = Timestamp(to_s * 1s), .to = query.to, .time_of = CallQuery::TimeOf::kStart},
              tallies);
  }
  return tallies.rows();
}

/// Each length covers what the next longer one has left at either end.
void RunningTotals::add_sums(By by, std::span<const std::int64_t> lengths, std::int64_t from_s,
                             std::int64_t to_s, Tallies& tallies) const {
  const auto add_between = [&](std::int64_t length, std::int64_t first, std::int64_t end) {
    file_.run(
        "SELECT start, name, calls, poor, bad, unmeasured, explained, call_s, troubled_s FROM "
        "totals "
        "WHERE way = ? AND length = ? AND start >= ? AND start < ?",
        {static_cast<std::int64_t>(by), length, first, end}, [&](const Database::Row& row) {
          tallies.add(row.integer(0), row.text(1),
                      {row.integer(2), row.integer(3), row.integer(4), row.integer(5),
                       row.integer(6), row.integer(7), row.integer(8)});
        });
  };
  for (; lengths.size() > 1 && ceil_to(from_s, lengths[1]) < floor_to(to_s, lengths[1]);
       lengths = lengths.subspan(1)) {
    add_between(lengths[0], from_s, ceil_to(from_s, lengths[1]));
    add_between(lengths[0], floor_to(to_s, lengths[1]), to_s);
    from_s = ceil_to(from_s, lengths[1]);
    to_s = floor_to(to_s, lengths[1]);
  }
  add_between(lengths[0], from_s, to_s);
}

void RunningTotals::add_calls(const CallQuery& query, Tallies& tallies) const {
  const Conditions where(file_, query);
  read_calls(file_, where.sql, where.values, [&](const CountedCall& call) { tallies.add(call); });
}

/// A plus keeps SQLite from going by that column's index.
void RunningTotals::add_untotalled(std::int64_t from_s, std::int64_t to_s, Tallies& tallies) const {
  for (const Text which : {"number > ?", "state IN ('live', 'open') AND +number <= ?"}) {
    read_calls(file_, fmt::format("{} AND +began >= ? AND +began < ?", which),
               {last_totalled_, from_s * kUsPerS, to_s * kUsPerS},
               [&](const CountedCall& call) { tallies.add(call); });
  }
}

}  // namespace mediatap
