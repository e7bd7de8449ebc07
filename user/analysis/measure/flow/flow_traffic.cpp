#include "analysis/measure/flow/flow_traffic.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {

void FlowTraffic::swap_directions() {
  swap_ends(has_reports_, totals_);
  if (numbered_) {
    swap_ends(numbered_->numbers, numbered_->beside_streams);
  }
}

void FlowTraffic::update_rtp(Direction direction, const RtpCounts& before, const RtpCounts& now) {
  Traffic& traffic = totals_[direction];
  traffic.media_bytes += now.media_bytes - before.media_bytes;
  traffic.numbered += now.numbered - before.numbered;
  traffic.lost += now.lost - before.lost;
  if (now.numbered != before.numbered || now.lost != before.lost) {
    mark_active();
  }
}

TransportNumbers& FlowTraffic::numbers(Direction direction) {
  if (!numbered_) {
    numbered_ = std::make_unique<Numbered>();
  }
  return numbered_->numbers[direction];
}

void FlowTraffic::settle_numbers(bool saw_all) {
  if (!numbered_) {
    return;
  }
  saw_all &= !std::exchange(has_dropped_, false);
  for (const Direction direction : kDirections) {
    TransportNumbers& numbers = numbered_->numbers[direction];
    numbers.settle(saw_all);
    Count& lost = totals_[direction].lost;
    const Count in_streams = lost - numbered_->beside_streams[direction];
    lost = std::max(in_streams, numbers.lost());
    numbered_->beside_streams[direction] = lost - in_streams;
  }
}

/// The server header's sequence covers every data packet, so it wins where there is one.
void FlowTraffic::read_zoom_entry(Direction direction, const mt_zoom_traffic& zoom) {
  Traffic& traffic = totals_[direction];
  const auto unwrap = [](Count& total, std::uint32_t low) {
    total += low - static_cast<std::uint32_t>(total);
  };
  unwrap(traffic.media_bytes, zoom.media_bytes);
  unwrap(traffic.fec_bytes, zoom.fec_bytes);
  unwrap(traffic.filler_bytes, zoom.filler_bytes);
  traffic.numbered = zoom.data.received;
  traffic.lost = zoom.data.lost;
  for (const mt_media media : {MT_MEDIA_AUDIO, MT_MEDIA_SCREEN, MT_MEDIA_VIDEO}) {
    const mt_hop_counter& hop = zoom.by_media[media];
    if (hop.received == 0) {
      continue;
    }
    HopCounts& counts = hops_.edit()[direction][media].counted;
    counts = {hop.received, hop.lost + hop.late, hop.lost};
    if (zoom.data.received > 0) {
      // A kind's numbers also skip when Zoom moves it between ports.
      counts.gaps = std::min(counts.gaps, zoom.data.lost + zoom.data.late);
      counts.lost = std::min(counts.lost, zoom.data.lost);
    } else {
      traffic.numbered += hop.received;
      traffic.lost += hop.lost;
    }
  }
}

FlowTraffic::HopCounts FlowTraffic::take_hop_counts(Direction direction, mt_media media) {
  if (hops_.is_blank()) {
    return {};
  }
  auto& [now, taken] = hops_.edit()[direction][media];
  const HopCounts before = std::exchange(taken, now);
  return {now.received - before.received, now.gaps - std::min(before.gaps, now.gaps),
          now.lost - std::min(before.lost, now.lost)};
}

void FlowTraffic::add_loss_beyond(Direction direction, Count packets) {
  has_reports_[direction] = true;
  if (packets > 0) {
    mark_active();
    totals_[direction].lost_beyond += packets;
  }
}

void FlowTraffic::add_share_beyond(Direction direction, const LossShare& share) {
  if (share.lost > 0) {
    const double percent = 100 * static_cast<double>(share.lost) /
                           static_cast<double>(std::max(share.sent, share.lost));
    share_beyond_percent_[direction] =
        std::max(share_beyond_percent_[direction], static_cast<float>(percent));
  }
}

void FlowTraffic::close_second() {
  if (is_at_rest()) {
    return;
  }
  ++quiet_seconds_;
  for (const Direction direction : kDirections) {
    const auto growth = [](Count now, std::int32_t& before) {
      const auto low = static_cast<std::int32_t>(now);
      return static_cast<std::int32_t>(now - std::exchange(before, low));
    };
    const Traffic& traffic = totals_[direction];
    LossWindow::Second& before = at_second_[direction];
    windows_[direction].push({growth(traffic.numbered, before.arrived),
                              growth(traffic.lost, before.lost),
                              growth(traffic.lost_beyond, before.lost_beyond)});
  }
}

Maybe<ByDirection<FlowTraffic::Period>> FlowTraffic::take_period() {
  ByDirection<Period> period = since(at_report_);
  const auto shares = std::exchange(share_beyond_percent_, {});
  if (std::ranges::all_of(period, [](const Period& way) {
        return way.traffic.packets + way.traffic.lost_beyond == 0;
      })) {
    return std::nullopt;
  }
  for (const Direction direction : kDirections) {
    period[direction].share_beyond_percent = shares[direction];
    // A late packet must not make the next interval report its neighbour's loss again.
    const Count reported = std::max(at_report_[direction].lost, totals_[direction].lost);
    at_report_[direction] = totals_[direction];
    at_report_[direction].lost = reported;
  }
  return period;
}

ByDirection<FlowTraffic::Period> FlowTraffic::since(const ByDirection<Traffic>& earlier) const {
  const auto period_of = [&](Direction direction) {
    return Period{totals_[direction].since(earlier[direction]), totals_[direction].numbered > 0,
                  has_reports_[direction]};
  };
  return {{period_of(Direction::kUp), period_of(Direction::kDown)}};
}

}  // namespace mediatap
