#include "analysis/evidence/places/leg_watch.hpp"

namespace mediatap {
namespace {

constexpr Duration kActive = 2s;
/// Longer than a PBX takes to bridge two legs.
constexpr Duration kShortestSwallowed = 5s;

Place place_between(const OuterSecond& outer) {
  return outer.is_on_gateway ? Place::kNone : Place::kPbx;
}

}  // namespace

void LegWatch::Peaks::push(const CallReading& call, const Symptoms& symptoms, Side side) {
  const Figures all = symptoms.figures();
  ByProblem<float> highest{};
  for (const Problem problem : kProblems) {
    highest[problem] =
        std::max(all[problem][side].value_or(0), all[problem][Side::kUnknown].value_or(0));
  }
  for (const Symptom& symptom : symptoms.all()) {
    if (symptom.place == Place::kGateway) {
      highest[symptom.problem] =
          std::max(highest[symptom.problem], static_cast<float>(symptom.value));
    }
  }
  // Gaps may have been held back, or be too few for a symptom.
  const Direction from_there = side == Side::kLan ? Direction::kUp : Direction::kDown;
  highest[Problem::kLoss] =
      std::max(highest[Problem::kLoss],
               static_cast<float>(call.ways[from_there].loss.share(false).percent()));
  for (const Problem problem : kProblems) {
    figures[problem].push(highest[problem]);
  }
  round_trip = call.round_trips[side].latest;
}

bool LegWatch::Peaks::explain(const Symptom& symptom) const {
  const auto peak = [&](Problem problem) { return figures[problem].peak(); };
  if (peak(Problem::kOutage) > 0 || peak(Problem::kOneWay) > 0) {
    return true;
  }
  switch (symptom.problem) {
    case Problem::kLoss:
      return 2 * peak(Problem::kLoss) >= symptom.value;
    case Problem::kLatency:
      return !round_trip ||
             2 * std::max<double>(to_ms(*round_trip), peak(Problem::kLatency)) >= symptom.value;
    case Problem::kJitter:
      return 2 * peak(Problem::kJitter) >= symptom.value ||
             (symptom.is_queueing && peak(Problem::kLatency) >= symptom.value);
    default:
      // A silence is weighed apart, since each leg notices it in its own time.
      return (is_total(symptom.problem) && !symptom.from_gaps) || peak(Problem::kStall) > 0 ||
             peak(Problem::kLoss) > 0 || peak(Problem::kJitter) >= 20;
  }
}

void LegWatch::weigh(const CallReading& call, const OuterSecond& outer, Symptoms& symptoms) {
  inside_.push(call, symptoms, Side::kLan);
  outside_.push(outer.call, outer.symptoms, Side::kWan);
  symptoms.revise([&](Symptom& symptom) {
    if (symptom.side == Side::kLan) {
      return true;
    }
    if (outside_.explain(symptom)) {
      return false;
    }
    if (symptom.side == Side::kWan) {
      symptom.move_inside(place_between(outer));
    }
    return true;
  });
  symptoms.revise_glitches([](const Glitch& glitch) { return glitch.side == Side::kLan; });
  symptoms.take_figures(Side::kWan, outer.symptoms);

  for (Symptom symptom : outer.symptoms.all()) {
    symptom.connection = nullptr;
    if (symptom.side == Side::kLan && symptom.place == Place::kNone) {
      if (inside_.explain(symptom)) {
        continue;
      }
      symptom.place = place_between(outer);
    }
    symptoms.add(symptom);
  }
  for (const Glitch& glitch : outer.symptoms.glitches()) {
    if (glitch.side == Side::kWan || glitch.place != Place::kNone) {
      symptoms.add(glitch);
    }
  }
  for (const Direction direction : kDirections) {
    weigh_swallowed(call, outer, direction, symptoms);
  }
}

/// A back-to-back PBX may suppress silence, and then still sends its reports.
void LegWatch::weigh_swallowed(const CallReading& call, const OuterSecond& outer,
                               Direction direction, Symptoms& symptoms) {
  const bool is_up = direction == Direction::kUp;
  const SenderActivity& entering = (is_up ? call : outer.call).ways[direction].sender;
  const DirectionActivity& leaving = (is_up ? outer.call : call).ways[direction];
  const bool has_never_left = leaving.sender.last_media() == Timestamp();
  const Timestamp last_left = outer.is_relayed || has_never_left ? leaving.sender.last_media()
                                                                 : leaving.sender.last_heard();
  // A receiver that reports on a stream gets it, by a way that the monitor does not see.
  const bool is_swallowed = call.now - entering.last_media() < kActive &&
                            call.now - last_left >= kActive && !leaving.sender.has_left() &&
                            !(has_never_left && leaving.is_reported_on) && !call.may_be_silent &&
                            !outer.call.may_be_silent && !outer.call.has_sensor_gap;
  Maybe<Timestamp>& since = swallowed_since_[direction];
  since = is_swallowed ? Maybe<Timestamp>(since.value_or(entering.last_media())) : std::nullopt;
  if (since && entering.last_media() - *since >= kShortestSwallowed) {
    symptoms.add({.problem = has_never_left ? Problem::kOneWay : Problem::kOutage,
                  .side = Side::kLan,
                  .value = to_ms(entering.last_media() - *since),
                  .direction = direction,
                  .beyond_monitor = is_up,
                  .seconds = seconds_between(*since, entering.last_media(), call.now),
                  .place = place_between(outer)});
  }
}

}  // namespace mediatap
