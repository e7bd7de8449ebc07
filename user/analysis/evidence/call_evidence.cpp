#include "analysis/evidence/call_evidence.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace mediatap {
namespace {

/// An end that has not been heard for this long no longer shows that the call goes on.
constexpr Duration kStillThere = 8s;
/// An outage shows as loss for a whole window, and in the next two RTCP reports.
constexpr std::uint8_t kAftermathS = 11;

/// After a hold, or an answer.
constexpr Duration kTimeToResume = 3s;

/// The call's loss in one place, or one connection's where the others would hide it.
void weigh_loss(Direction direction, bool beyond, const Passage& passed, Symptoms& symptoms) {
  const Side side = beyond ? side_beyond(direction) : side_before(direction);
  const auto [worst, connection] = passed.worst[beyond ? 1 : 0];
  // Plain RTP's receivers report too seldom for this window. Their streams speak for them.
  if (passed.together.share(beyond).sent == 0 || (beyond && !passed.is_zoom)) {
    return;
  }
  const double alone = worst != nullptr ? worst->share(beyond).percent() : 0;
  if (!symptoms.measure(Problem::kLoss, side, alone) || worst == nullptr) {
    return;
  }
  const double together = passed.together.share(beyond).percent();
  const bool hidden = together < symptoms.threshold(Problem::kLoss, side) || 2 * together < alone;
  Symptom symptom = loss_symptom(hidden ? *worst : passed.together, direction, beyond);
  symptom.from_gaps = !beyond;
  symptom.connection = connection;
  symptoms.add(symptom);
}

}  // namespace

void Passage::add(const LossWindow& window, const ConnectionId& connection) {
  together += window;
  for (const bool beyond : {false, true}) {
    Worst& known = worst[beyond ? 1 : 0];
    if (window.share(beyond).percent() >
        (known.window != nullptr ? known.window->share(beyond).percent() : 0)) {
      known = {&window, &connection};
    }
  }
}

CallEvidence::SecureWay& CallEvidence::secure_way(Direction direction) {
  if (!secure_ways_) {
    secure_ways_ = std::make_unique<ByDirection<SecureWay>>();
  }
  return (*secure_ways_)[direction];
}

void CallEvidence::on_new_far_end() {
  secure_ways_.reset();
  rtt_[Side::kWan] = {};
  for (Way& way : ways_) {
    way.sender.forget_habits();
    way.receiver = {};
  }
}

void CallEvidence::excuse_silence(Timestamp now) {
  excused_at_ = now;
  for (Way& way : ways_) {
    way.one_way = {};
    way.receiver = {};
  }
}

Maybe<Duration> CallEvidence::round_trip() const {
  const auto lan = rtt_[Side::kLan].latest();
  const auto wan = rtt_[Side::kWan].latest();
  return lan && wan ? Maybe<Duration>(*lan + *wan) : std::nullopt;
}

Maybe<Duration> CallEvidence::mouth_to_ear() const {
  constexpr Duration kPacketAndBuffer = 20ms + 40ms;
  const auto both_ways = round_trip();
  return both_ways ? Maybe<Duration>(*both_ways / 2 + kPacketAndBuffer) : std::nullopt;
}

void CallEvidence::weigh(Timestamp start, Timestamp now, const ByDirection<Passage>& passed,
                         TcpWatch* tcp, Symptoms& symptoms) {
  weigh_round_trips(symptoms);
  const bool both_ways = weigh_gaps(passed, symptoms);
  capture_.review(both_ways, symptoms);
  for (const Direction direction : kDirections) {
    weigh_silence(direction, start, now, passed[direction], symptoms);
    if (secure_ways_) {
      weigh_secure_way(direction, now, symptoms);
    }
  }
  if (tcp != nullptr) {
    tcp->close_second(now, symptoms);
  }
  if (now - excused_at_ < kTimeToResume) {
    symptoms.remove_if([](const Symptom& symptom) {
      return is_total(symptom.problem) || symptom.problem == Problem::kStall;
    });
  }
  hide_aftermath(symptoms);
}

void CallEvidence::weigh_secure_way(Direction direction, Timestamp now, Symptoms& symptoms) {
  // Of a slide show's few packets, a probe or two would be a large share.
  constexpr std::int64_t kFewestPassed = 45;
  SecureWay& way = secure_way(direction);
  way.queue.close_second(direction, symptoms);
  way.resent_window.push(std::exchange(way.resent, {}));
  if (way.resent_window.share(true).sent >= kFewestPassed) {
    symptoms.add(loss_symptom(way.resent_window, direction, true));
  }
  const SilenceWatch& sender = ways_[direction].sender;
  const SilenceWatch& receiver = ways_[opposite(direction)].sender;
  if (const auto since = way.feedback.deaf_since(receiver.last_heard());
      since && !sender.has_left() && !receiver.has_left() &&
      now - std::min(sender.last_media(), receiver.last_heard()) < kStillThere) {
    symptoms.add({.problem = Problem::kOutage,
                  .side = side_beyond(direction),
                  .value = to_ms(sender.last_media() - *since),
                  .direction = direction,
                  .beyond_monitor = true,
                  .seconds = seconds_between(*since, sender.last_media(), now)});
  }
}

/// Two sides that are each within their limit can still be too slow together.
void CallEvidence::weigh_round_trips(Symptoms& symptoms) {
  const auto lan = rtt_[Side::kLan].close_second(Side::kLan, symptoms);
  const auto wan = rtt_[Side::kWan].close_second(Side::kWan, symptoms);
  if (!(lan || wan) || !round_trip()) {
    return;
  }
  const double lan_ms = to_ms(lan.value_or(*rtt_[Side::kLan].latest()));
  const double wan_ms = to_ms(wan.value_or(*rtt_[Side::kWan].latest()));
  const bool has_side = lan_ms >= symptoms.threshold(Problem::kLatency, Side::kLan) ||
                        wan_ms >= symptoms.threshold(Problem::kLatency, Side::kWan);
  const double ms = has_side ? 0 : lan_ms + wan_ms;
  if (symptoms.measure(Problem::kLatency, Side::kUnknown, ms)) {
    symptoms.add({.problem = Problem::kLatency, .side = Side::kUnknown, .value = ms});
  }
}

bool CallEvidence::weigh_gaps(const ByDirection<Passage>& passed, Symptoms& symptoms) {
  BreakWatch& up = ways_[Direction::kUp].breaks;
  BreakWatch& down = ways_[Direction::kDown].breaks;
  const bool broke_together = up.empty_seconds() > 0 && down.empty_seconds() > 0 &&
                              std::abs(up.empty_seconds() - down.empty_seconds()) <= 1;
  ByDirection<Maybe<Duration>> lengths = std::exchange(held_breaks_, {});
  for (const Direction direction : kDirections) {
    weigh_loss(direction, false, passed[direction], symptoms);
    weigh_loss(direction, true, passed[direction], symptoms);
    lengths[direction] =
        std::max(lengths[direction],
                 ways_[direction].breaks.close_second(passed[direction].together.second(0)));
  }
  // Their packets can return on either side of a tick, so the first waits for the second.
  if (broke_together && (up.empty_seconds() == 0) != (down.empty_seconds() == 0)) {
    held_breaks_ = std::exchange(lengths, {});
    symptoms.remove_if([](const Symptom& symptom) { return symptom.from_gaps; });
  }
  for (const Direction direction : kDirections) {
    if (const auto& length = lengths[direction]) {
      symptoms.add({.problem = Problem::kOutage,
                    .side = side_before(direction),
                    .value = to_ms(*length),
                    .direction = direction,
                    .from_gaps = true,
                    .seconds = last_seconds((*length + 500ms) / 1s) << 1});
    }
  }
  const auto [less, more] = std::minmax({passed[Direction::kUp].together.share(false).percent(),
                                         passed[Direction::kDown].together.share(false).percent()});
  return 3 * less > more;
}

void CallEvidence::weigh_silence(Direction direction, Timestamp start, Timestamp now,
                                 const Passage& passed, Symptoms& symptoms) {
  Way& way = ways_[direction];
  const SilenceWatch& sender = way.sender;
  const SilenceWatch& other = ways_[opposite(direction)].sender;
  if (passed.expects_answer) {
    way.receiver.on_media_second();
  }
  if (passed.is_zoom) {
    way.one_way.on_numbers(passed.together, now, sender.last_media());
  }
  if (sender.has_left() || other.has_left() || now - other.last_heard() > kStillThere) {
    return;
  }
  const auto add = [&](Problem problem, bool beyond, Timestamp from, Timestamp to) {
    symptoms.add({.problem = problem,
                  .side = beyond ? side_beyond(direction) : side_before(direction),
                  .value = to_ms(to - from),
                  .direction = direction,
                  .beyond_monitor = beyond,
                  .seconds = seconds_between(from, to, now)});
  };
  // By the other end's packets and not by the clock, since both fall silent when a call ends.
  // After a silence of both, one is the first to be heard again.
  const Timestamp silent_since = std::max(sender.last_heard(), excused_at_);
  const auto is_overdue = [&] {
    const auto patience = sender.patience();
    return patience &&
           other.last_heard() - std::max(silent_since, other.present_since(*patience - 1s)) >=
               *patience;
  };
  if (other.last_heard() - sender.last_heard() > 1s && is_overdue()) {
    add(Problem::kOutage, false, silent_since, other.last_heard());
  } else if (way.one_way.is_one_way(now, sender.last_media())) {
    add(Problem::kOneWay, false, std::max({start, sender.last_media(), excused_at_}),
        other.last_heard());
  } else if (const auto since = way.receiver.deaf_since(other.last_heard());
             since && now - sender.last_media() < kStillThere) {
    add(Problem::kOutage, true, *since, sender.last_media());
  }
}

/// One fault is one alert: the loss and the stalls that an outage leaves behind are no news.
void CallEvidence::hide_aftermath(Symptoms& symptoms) {
  for (std::uint8_t& left : aftermath_s_) {
    left -= left > 0 ? 1 : 0;
  }
  for (const Symptom& symptom : symptoms.all()) {
    if (is_total(symptom.problem)) {
      aftermath_s_[symptom.side] = aftermath_s_[Side::kUnknown] = kAftermathS;
    }
  }
  symptoms.remove_if([this](const Symptom& symptom) {
    return (symptom.problem == Problem::kLoss || symptom.problem == Problem::kStall) &&
           aftermath_s_[symptom.side] > 0;
  });
}

}  // namespace mediatap
