#include "analysis/leg.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "analysis/call_flow.hpp"
#include "analysis/zoom/meeting.hpp"

namespace mediatap {
namespace {

/// Less than this a second is control or a web page, whose round trip troubles no call.
constexpr Count kFewestTcpMediaPackets = 20;

}  // namespace

LegKey LegKey::of(const mt_flow_key& key, const mt_flow_role& role) {
  LegKey leg{key.address[role.client_end], key.address[1 - role.client_end], {}};
  if (role.kind == MT_FLOW_RTP) {
    leg.ports = {key.port[0], key.port[1]};
  }
  return leg;
}

void Leg::remove(CallFlow& flow) {
  std::erase(flows_, &flow);
  if (feedback_) {
    feedback_->forget(flow);
  }
}

Maybe<Duration> Leg::round_trip() const {
  const auto lan = rtt_[Side::kLan].latest();
  const auto wan = rtt_[Side::kWan].latest();
  return lan && wan ? Maybe<Duration>(*lan + *wan) : std::nullopt;
}

Maybe<Duration> Leg::mouth_to_ear() const {
  constexpr Duration kPacketAndBuffer = 20ms + 40ms;
  const auto both_ways = round_trip();
  return both_ways ? Maybe<Duration>(*both_ways / 2 + kPacketAndBuffer) : std::nullopt;
}

ZoomFeedback& Leg::feedback() {
  if (!feedback_) {
    feedback_ = std::make_unique<ZoomFeedback>();
  }
  return *feedback_;
}

void Leg::check(const AlertThresholds& thresholds, bool trusted) {
  if (feedback_) {
    feedback_->settle(flows_);
  }
  Symptoms symptoms;
  for (const Side side : kSides) {
    symptoms.add(Problem::kStall, side, {});  // flows at rest say nothing, and have no stall
  }
  ByDirection<RecentLoss> together{};
  Count tcp_packets = 0;
  bool in_call = false;
  for (CallFlow* flow : flows_) {
    const ByDirection<RecentLoss> recent = flow->close_second(symptoms);
    for (const Direction direction : kDirections) {
      together[direction].arrived += recent[direction].arrived;
      together[direction].lost += recent[direction].lost;
      together[direction].lost_beyond += recent[direction].lost_beyond;
    }
    tcp_packets += flow->role().kind == MT_FLOW_ZOOM_TCP ? flow->packets() : 0;
    in_call |= flow->has_stream() || flow->role().kind == MT_FLOW_ZOOM_SERVER;
  }
  for (const Direction direction : kDirections) {
    together[direction].add_to(symptoms, direction, nullptr);
    rtt_[side_before(direction)].close_second(side_before(direction), symptoms);
  }
  in_call |= tcp_packets >= std::exchange(tcp_packets_, tcp_packets) + kFewestTcpMediaPackets;
  alerts_.update(in_call && trusted ? symptoms : Symptoms(), thresholds);

  if (Meeting* meeting = alerts_.is_quiet() ? nullptr : main_flow().attendance().meeting()) {
    for (const Problem problem : kProblems) {
      if (alerts_.suffers(problem)) {
        meeting->add_sufferer(problem, Address(key_.client));
      }
    }
  }
}

void Leg::publish_alerts(Timestamp now, EventSink& sink) {
  if (alerts_.is_quiet()) {
    return;
  }
  CallFlow& flow = main_flow();
  AlertEvent common{.connection = flow.connection(),
                    .app = flow.app(),
                    .meeting_id = flow.attendance().meeting_id()};
  if (flow.role().both_local != 0) {
    common.side = name_of(Side::kLan);
  } else if (flow.role().client_rule == MT_CLIENT_BY_GUESS) {
    common.side = name_of(Side::kUnknown);
  }
  const Meeting* meeting = flow.attendance().meeting();
  alerts_.publish(now, common, meeting != nullptr ? meeting->spread() : AlertBoard::Spread{}, sink);
}

void Leg::end_alerts(Timestamp now, EventSink& sink) {
  alerts_.end_all();
  publish_alerts(now, sink);
}

CallFlow& Leg::main_flow() const {
  return **std::ranges::max_element(flows_, {}, [](const CallFlow* flow) {
    return std::tuple(flow->has_stream(), flow->key().transport == MT_UDP, flow->last_seen());
  });
}

}  // namespace mediatap
