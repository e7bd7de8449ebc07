#include "history/tally.hpp"

#include "history/call_query.hpp"

namespace mediatap {

void Counts::add(const Counts& more, std::int64_t times) {
  for (const auto count : {&Counts::calls, &Counts::poor, &Counts::bad, &Counts::unmeasured,
                           &Counts::explained, &Counts::call_s, &Counts::troubled_s}) {
    this->*count += times * more.*count;
  }
}

void CountedCall::share_out(
    By by, const std::function<void(std::int64_t, Text, const Counts&)>& take) const {
  const Text its_name = names.at(static_cast<std::size_t>(by));
  switch (by) {
    case By::kTime:
      return take(began_s / kQuarterS * kQuarterS, "", counts);
    case By::kHour: {
      constexpr std::int64_t kLongestS = 31 * kDayS;  // of a camera's feed, the end
      const std::int64_t first = std::max(began_s, ended_s - kLongestS) / kQuarterS * kQuarterS;
      for (std::int64_t hour = first - kHourS + kQuarterS; hour <= ended_s; hour += kQuarterS) {
        const bool hurts =
            has_trouble_between(troubled_spans, hour - began_s, hour + kHourS - 1 - began_s);
        take(hour, "", {counts.calls, hurts ? counts.poor : 0, hurts ? counts.bad : 0});
      }
      return;
    }
    case By::kUplink:
      for (const Text uplink : {its_name, previous_uplink != its_name ? previous_uplink : Text()}) {
        if (!uplink.empty()) {
          take(began_s, uplink, counts);
        }
      }
      return;
    default:
      if (by == By::kService || by == By::kClient || counts.troubled() > 0) {
        take(began_s, its_name, counts);
      }
  }
}

void Tallies::add(std::int64_t second, Text name, const Counts& counts) {
  second = by_ == By::kTime || by_ == By::kHour ? second : 0;
  const auto [row, is_new] =
      rows_.try_emplace({second, by_ == By::kClient ? in_lower_case(name) : std::string(name)});
  if (is_new) {
    row->second = {{}, second, std::string(name)};
  }
  row->second.add(counts);
}

void Tallies::add(const CountedCall& call) {
  call.share_out(by_, [this](std::int64_t second, Text name, const Counts& counts) {
    add(second, name, counts);
  });
}

std::vector<Tally> Tallies::rows() const {
  std::vector<Tally> all;
  all.reserve(rows_.size());
  for (const auto& [key, row] : rows_) {
    all.push_back(row);
  }
  return all;
}

}  // namespace mediatap
