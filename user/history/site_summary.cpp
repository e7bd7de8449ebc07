#include "history/site_summary.hpp"

#include <fmt/core.h>

#include <cmath>

#include "output/formats/json_line.hpp"
#include "output/report/assets.hpp"
#include "output/text/json_builder.hpp"
#include "summary_html.embedded.hpp"
#include "summary_js.embedded.hpp"

namespace mediatap {
namespace {

using std::chrono::days;
using TimeOf = CallQuery::TimeOf;

constexpr days kUsualSpan(28);
constexpr days kLongestHeat(62);
constexpr int kMostWeeks = 60;

/// The start of the latest call whose time can be believed: it is not in the future, nor alone a
/// day after the rest.
Maybe<Timestamp> latest_start(Archive& archive, CallQuery query, Timestamp now) {
  std::vector<Timestamp> starts;
  JsonLines events([&](Timestamp /*time*/, const Event& event, Text /*sensor*/) {
    starts.push_back(std::get<CallEvent>(event).start_time);
  });
  query.from.reset();
  query.limit = 2;
  for (const Maybe<Timestamp> to : {Maybe<Timestamp>(now), Maybe<Timestamp>()}) {
    query.to = to;
    for (const std::string& call : archive.find(query).calls) {
      events.read(call);
    }
    if (!starts.empty()) {
      return starts.front() - starts.back() > days(1) ? starts.back() : starts.front();
    }
  }
  return std::nullopt;
}

/// The share of a client's calls that is troubled for certain: the lower end of Wilson's interval
/// at 95%. So 21 of 21 stand out more than 1 of 1, and than 30 of 300.
double standing_out(const Counts& client) {
  constexpr double kZ = 1.96;
  const auto hits = static_cast<double>(client.troubled() - client.explained);
  const auto all = static_cast<double>(client.calls - client.explained);
  return (hits + kZ * kZ / 2 - kZ * std::sqrt(hits * (all - hits) / all + kZ * kZ / 4)) /
         (all + kZ * kZ);
}

void write_counts(JsonBuilder& json, const Counts& counts) {
  json.member("calls", counts.calls);
  json.member("troubled", counts.troubled());
  json.member("unmeasured", counts.unmeasured);
  json.member("explained", counts.explained);
  json.member("call_s", counts.call_s);
  json.member("troubled_s", counts.troubled_s);
}

/// Both ends belong to it, as in a search.
void write_span(JsonBuilder& json, const CallQuery& query) {
  json.member("from", to_string(*query.from));
  json.member("to", query.to ? Maybe<std::string>(to_string(*query.to)) : std::nullopt);
}

class Summary {
 public:
  Summary(Archive& archive, const SummaryRequest& request, Timestamp latest)
      : archive_(archive), request_(request), clock_(request.clock), span_(request.query) {
    span_.time_of = TimeOf::kStart;
    end_ = span_.to ? *span_.to + 1us : clock_.time_of(clock_.day_of(latest) + days(1));
    if (!span_.from) {
      span_.from = clock_.time_of(clock_.wall_of(end_) - kUsualSpan);
    } else if (!span_.to) {
      end_ = std::max({request.now, latest, *span_.from});
    }
    span_.from = std::max(*span_.from, Timestamp());
    before_ = span_;
    before_.to = std::max(*span_.from - 1us, Timestamp());
    const Timestamp wall = clock_.wall_of(*span_.from);
    before_.from = std::max(clock_.time_of(wall - (clock_.wall_of(end_) - wall)), Timestamp());
  }

  void write(JsonBuilder& json) {
    json.key("span").object([&] { write_span(json, span_); });
    json.key("before").object([&] { write_span(json, before_); });
    json.member("end", to_string(end_ - 1us));
    for (const auto& [name, by] : {std::pair("service", By::kService),
                                   {"side", By::kSide},
                                   {"place", By::kPlace},
                                   {"cause", By::kCause},
                                   {"uplink", By::kUplink}}) {
      write_comparison(json.key(name), by);
    }
    write_weeks(json.key("weeks"));
    write_hours(json.key("hours"));
    json.key("clients").object([&] { write_clients(json); });
  }

 private:
  void write_comparison(JsonBuilder& json, By by) {
    std::map<std::string, std::pair<Counts, Counts>> rows;
    for (const Tally& one : archive_.tally(span_, by)) {
      rows[one.name].first.add(one);
    }
    for (const Tally& one : archive_.tally(before_, by)) {
      rows[one.name].second.add(one);
    }
    json.list(rows, [&](const auto& row) {
      json.object([&] {
        json.member("name", row.first);
        json.key("span").object([&] { write_counts(json, row.second.first); });
        json.key("before").object([&] { write_counts(json, row.second.second); });
      });
    });
  }

  /// Whole weeks from Monday, through both spans.
  void write_weeks(JsonBuilder& json) {
    const auto monday_of = [this](Timestamp time) {
      const auto day = floor<days>(clock_.wall_of(time));
      return Timestamp(day - (std::chrono::weekday(day) - std::chrono::Monday));
    };
    const auto start_of = [this](Timestamp monday) {
      return std::max(clock_.time_of(monday), Timestamp());
    };
    const Timestamp last = monday_of(end_ - 1us);
    CallQuery both = span_;
    both.from = start_of(std::max(monday_of(*before_.from), last - (kMostWeeks - 1) * days(7)));
    both.to = start_of(last + days(7)) - 1us;
    std::map<Timestamp, Counts> weeks;
    for (const Tally& quarter : archive_.tally(both, By::kTime)) {
      weeks[monday_of(Timestamp(quarter.second * 1s))].add(quarter);
    }
    json.list(weeks, [&](const auto& week) {
      json.object([&] {
        write_span(json,
                   {.from = start_of(week.first), .to = start_of(week.first + days(7)) - 1us});
        write_counts(json, week.second);
      });
    });
  }

  /// The hours of the reader's clock, each with its calls and those that had trouble in it.
  void write_hours(JsonBuilder& json) {
    const auto hour_of = [this](Timestamp time) {
      return time - clock_.wall_of(time).time_since_epoch() % 1h;
    };
    CallQuery query = span_;
    query.time_of = TimeOf::kAnyPart;
    query.from = hour_of(std::max(*span_.from, end_ - kLongestHeat));
    query.to = hour_of(end_ - 1us + (span_.to ? days(0) : days(1))) + 1h - 1us;
    std::vector<Tally> hours = archive_.tally(query, By::kHour);
    std::erase_if(hours, [&](const Tally& one) {
      return to_unix_s(hour_of(Timestamp(one.second * 1s))) != one.second;
    });
    json.list(hours, [&](const Tally& one) { json.tuple(one.second, one.calls, one.troubled()); });
  }

  /// A long span grows to whole days of UTC, which have running totals.
  void write_clients(JsonBuilder& json) {
    CallQuery query = span_;
    if (end_ - *span_.from > days(7)) {
      query.from = floor<days>(*span_.from);
      query.to = span_.to ? Maybe<Timestamp>(Timestamp(ceil<days>(end_)) - 1us) : std::nullopt;
    }
    std::vector<Tally> clients = archive_.tally(query, By::kClient);
    std::erase_if(clients, [](const Tally& one) { return one.troubled() == one.explained; });
    std::ranges::stable_sort(clients, std::greater(), standing_out);
    write_span(json, query);
    json.member("count", clients.size());
    clients.resize(std::min(clients.size(), request_.most_clients));
    json.key("list").list(clients, [&](const Tally& one) {
      json.object([&] {
        json.member("name", request_.hides_clients
                                ? fmt::format("client {}", &one - clients.data() + 1)
                                : one.name);
        write_counts(json, one);
      });
    });
  }

  Archive& archive_;
  const SummaryRequest& request_;
  const WallClock& clock_;
  CallQuery span_;
  CallQuery before_;
  Timestamp end_;  // of the span, even if that is open
};

}  // namespace

std::string site_summary(Archive& archive, const SummaryRequest& request) {
  const Maybe<Timestamp> latest = latest_start(archive, request.query, request.now);
  return !latest ? "null" : json_object([&](JsonBuilder& json) {
    Summary(archive, request, *latest).write(json);
  });
}

std::string summary_page(const std::string& summary) {
  return filled(embedded::kSummaryHtml, {{"/*STYLE*/", shared_style()},
                                         {"/*DATA*/", summary},
                                         {"/*SUMMARY_JS*/", embedded::kSummaryJs}});
}

}  // namespace mediatap
