#include "analysis/site/link_load.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {
namespace {

constexpr Duration kPeriod = 10s;
constexpr std::size_t kMostTalkers = 5;

}  // namespace

Maybe<LinkEvent> LinkLoad::close_second(Timestamp now, bool last, Maybe<double> shaped_bps) {
  if (!last_second_) {
    last_second_ = period_start_ = now - 1s;
  }
  // The first second and the last are only parts of one.
  const double seconds = std::max(to_seconds(now - *std::exchange(last_second_, now)), 1.0);
  ++newest_;
  for (const Direction direction : kDirections) {
    Count bytes = 0;
    std::pair<Count, Address> top;
    for (auto& [address, client] : clients_) {
      if (const Count its = std::exchange(client.in_second[direction], 0); its > 0) {
        bytes += its;
        client.in_period += its;
        top = its >= top.first ? std::max(top, {its, Address(address)}) : top;
      }
    }
    const double offered = 8 * static_cast<double>(bytes) / seconds;
    const double bps =
        direction == Direction::kUp ? std::min(offered, shaped_bps.value_or(offered)) : offered;
    const double share = bps < offered ? bps / offered : 1;
    seconds_[direction][newest_ % kRememberedSeconds] = {
        last ? -1 : bps, top.second, 8 * static_cast<double>(top.first) / seconds * share};
    period_bytes_[direction] += static_cast<Count>(static_cast<double>(bytes) * share);
    period_peak_bps_[direction] = std::max(period_peak_bps_[direction], bps);
    std::string& kbps = period_kbps_[direction];
    kbps.append(kbps.empty() ? "" : " ").append(std::to_string(std::llround(bps / 1000)));
  }
  if (last) {
    last_second_.reset();
  }
  const bool ends_period =
      last || now.time_since_epoch() / kPeriod != period_start_.time_since_epoch() / kPeriod;
  return ends_period ? take_period(now) : std::nullopt;
}

Maybe<LinkEvent> LinkLoad::take_period(Timestamp now) {
  std::vector<std::pair<Count, Address>> talkers;
  talkers.reserve(clients_.size());
  for (const auto& [address, client] : clients_) {
    talkers.emplace_back(client.in_period, address);
  }
  clients_.clear();
  const double seconds =
      to_seconds(std::max<Duration>(now - std::exchange(period_start_, now), 1s));
  const auto bytes = std::exchange(period_bytes_, {});
  const auto peaks = std::exchange(period_peak_bps_, {});
  reported_kbps_ = std::exchange(period_kbps_, {});
  if (talkers.empty()) {
    return std::nullopt;
  }
  LinkEvent event{.duration_s = seconds,
                  .up_bitrate_bps = 8 * static_cast<double>(bytes[Direction::kUp]) / seconds,
                  .down_bitrate_bps = 8 * static_cast<double>(bytes[Direction::kDown]) / seconds,
                  .up_peak_bps = peaks[Direction::kUp],
                  .down_peak_bps = peaks[Direction::kDown],
                  .up_kbps_by_second = reported_kbps_[Direction::kUp],
                  .down_kbps_by_second = reported_kbps_[Direction::kDown]};
  const std::size_t count = std::min(talkers.size(), kMostTalkers);
  std::ranges::partial_sort(talkers, talkers.begin() + static_cast<std::ptrdiff_t>(count),
                            std::greater());
  for (std::size_t i = 0; i < count; ++i) {
    event.top_talkers.push_back(talkers[i].second);
  }
  return event;
}

}  // namespace mediatap
