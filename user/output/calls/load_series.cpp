#include "output/calls/load_series.hpp"

#include "events/evidence_event.hpp"
#include "output/text/json_builder.hpp"

namespace mediatap {

void LoadSeries::add(Timestamp time, const LinkEvent& event) {
  const std::vector<double> up = numbers_in(event.up_kbps_by_second);
  const std::vector<double> down = numbers_in(event.down_kbps_by_second);
  std::vector<Mbps> seconds;
  for (std::size_t i = 0; i < std::min(up.size(), down.size()); ++i) {
    seconds.emplace_back(up[i] / 1e3, down[i] / 1e3);
  }
  if (seconds.empty()) {
    seconds.emplace_back(event.up_bitrate_bps / 1e6, event.down_bitrate_bps / 1e6);
  }
  if (const auto [known, is_new] = periods_.try_emplace(time, seconds); known->second != seconds) {
    known->second.clear();
  }
}

void LoadSeries::write(JsonBuilder& json, Timestamp from, Timestamp to,
                       std::size_t most_points) const {
  constexpr Duration kPeriod = 10s;
  const Duration step = ((to - from) / 1s / static_cast<std::int64_t>(most_points) + 1) * 1s;
  std::map<std::int64_t, std::pair<Timestamp, Mbps>> points;
  for (auto at = periods_.upper_bound(from); at != periods_.end() && at->first < to + kPeriod;
       ++at) {
    Timestamp time =
        std::chrono::ceil<std::chrono::seconds>(at->first) - std::ssize(at->second) * 1s;
    for (const auto& [up, down] : at->second) {
      if ((time += 1s) > from) {
        auto& [end, most] = points[(time - from - 1us) / step];
        end = time;
        most = {std::max(most.first, up), std::max(most.second, down)};
      }
    }
  }
  json.list(points, [&](const auto& point) {
    json.array([&] {
      json.value(point.second.first);
      json.fixed(point.second.second.first, 3);
      json.fixed(point.second.second.second, 3);
    });
  });
}

}  // namespace mediatap
