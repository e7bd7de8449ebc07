#include "analysis/site/incident_tracker.hpp"

#include <algorithm>

#include "events/advice.hpp"

namespace mediatap {
namespace {

/// Calls that learn of trouble by RTCP do so up to this much later than the first. Until then, they
/// would pass for spared.
constexpr Duration kTimeToHearAll = 6s;
/// A call is spared only after this long without a symptom.
constexpr Duration kClean = 30s;
constexpr Duration kAtOnce = 3s;
constexpr int kSecondsToNarrow = 5;
constexpr Duration kEventInterval = 10s;

bool has_delay(const Suffering& one) {
  return one.has(Problem::kLatency) || one.has(Problem::kJitter);
}
bool has_loss(const Suffering& one) { return one.has(Problem::kLoss) || one.has(Problem::kOutage); }

/// Those with the same trouble. Loss and delay are the same where one queue may cause both.
std::array<Witnesses, 3> by_trouble(Side side, const Witnesses& hit) {
  Witnesses lossy;
  Witnesses slow;
  Witnesses one_way;
  const bool is_one_queue = std::ranges::any_of(hit, [=](const Witness* one) {
    const Suffering& suffering = one->plight->sides[side];
    return (has_delay(suffering) && has_loss(suffering)) ||
           (side == Side::kWan && one->plight->congestion.present() != nullptr);
  });
  for (const Witness* witness : hit) {
    const Suffering& suffering = witness->plight->sides[side];
    if (suffering.has(Problem::kOneWay)) {
      one_way.push_back(witness);
    } else {
      (has_delay(suffering) && !is_one_queue ? slow : lossy).push_back(witness);
    }
  }
  return {std::move(lossy), std::move(slow), std::move(one_way)};
}

Timestamp usual_onset(Side side, const Witnesses& hit) {
  std::vector<Timestamp> onsets;
  onsets.reserve(hit.size());
  for (const Witness* witness : hit) {
    onsets.push_back(witness->plight->sides[side].onset);
  }
  const auto middle = onsets.begin() + std::ssize(onsets) / 2;
  std::ranges::nth_element(onsets, middle);
  return *middle;
}

/// The calls without a symptom that would have shown the trouble as one of those that are hit did.
struct Bystanders {
  Bystanders(Side side, const Witnesses& hit, const Witnesses& clean, Timestamp now) {
    bool by_latency = false;
    bool by_probes = false;
    ByDirection<bool> by_media{};
    ByDirection<bool> by_reports{};
    for (const Witness* witness : hit) {
      const Suffering& suffering = witness->plight->sides[side];
      by_latency |= suffering.has(Problem::kLatency);
      by_probes |= !suffering.direction;
      if (suffering.direction) {
        (suffering.beyond_monitor ? by_reports : by_media)[*suffering.direction] = true;
      }
    }
    const Timestamp onset = usual_onset(side, hit);
    bool awaits_reports = false;
    for (const Witness* one : clean) {
      const auto shows = [&](const ByDirection<bool>& ways, bool needs_reports) {
        return std::ranges::any_of(kDirections, [&](Direction way) {
          return ways[way] && one->has_media[way] && (!needs_reports || one->has_reports[way]);
        });
      };
      const auto& asked = one->last_round_trip[side];
      const bool will_hear = (asked && (by_latency || (by_probes && one->has_probes[side]))) ||
                             shows(by_reports, true);
      if (shows(by_media, false) || (will_hear && asked.value_or(onset) >= onset)) {
        spared.push_back(one);
      } else {
        awaits_reports |= will_hear;
      }
    }
    have_spoken = now - onset >= (awaits_reports ? 2 : 1) * kTimeToHearAll;
  }

  Witnesses spared;
  bool have_spoken = false;
};

/// A stall is mostly the effect of another.
Problem commonest_problem(Side side, const Witnesses& hit) {
  return std::ranges::max(kProblems, {}, [&](Problem problem) {
    const auto calls = std::ranges::count_if(
        hit, [=](const Witness* one) { return one->plight->sides[side].has(problem); });
    return std::tuple(calls > 0 && problem != Problem::kStall, calls, is_total(problem));
  });
}

/// If more of the calls have found it than have spoken against it.
Maybe<Congestion> shared_congestion(const Witnesses& hit) {
  const Congestion* longest = nullptr;
  int votes = 0;
  for (const Witness* witness : hit) {
    const CongestionWatch& watch = witness->plight->congestion;
    votes -= watch.is_denied() ? 1 : 0;
    if (const Congestion* found = watch.present()) {
      ++votes;
      longest = longest == nullptr || found->seconds > longest->seconds ? found : longest;
    }
  }
  return votes > 0 ? Maybe<Congestion>(*longest) : std::nullopt;
}

}  // namespace

IncidentEvent Incident::event() const {
  return {.ended = has_ended,
          .incident_id = id.text(),
          .start_time = start,
          .duration_s = to_seconds(last_hit - start),
          .problem = name_of(problem),
          .side = name_of(side),
          .scope = scope.name,
          .service = scope.service,
          .calls_affected = calls_affected,
          .calls_spared = calls_spared,
          .cause = congestion ? congestion->fields() : CauseFields()};
}

void IncidentTracker::close_second(Timestamp now, bool last, EventSink& sink) {
  const bool has_all = std::exchange(wants_all_, false);
  for (const Side side : {Side::kLan, Side::kWan}) {
    compare_calls(side, has_all, now);
  }
  witnesses_.clear();
  calls_ = 0;
  std::erase_if(open_, [&](const std::shared_ptr<Incident>& incident) {
    const bool is_over = last || incident->last_found != now;
    const bool is_due =
        incident->last_written
            ? incident->has_changed || now - *incident->last_written >= kEventInterval
            : incident->is_ripe || (is_over && now - incident->start >= kAtOnce);
    if (is_due && !(is_over && incident->last_written)) {
      write(*incident, now, sink);
    }
    incident->has_ended = is_over;
    if (is_over && incident->last_written) {
      write(*incident, now, sink);
    }
    return is_over;
  });
}

void IncidentTracker::compare_calls(Side side, bool has_all, Timestamp now) {
  Witnesses hit;
  Witnesses clean;
  Count doubtful = 0;
  for (const Witness& witness : witnesses_) {
    const Suffering* suffering = witness.plight ? &witness.plight->sides[side] : nullptr;
    if (suffering == nullptr || now - suffering->last_symptom > kClean) {
      clean.push_back(&witness);
    } else if (now - suffering->last_alert <= Suffering::kLately) {
      hit.push_back(&witness);
    } else {
      ++doubtful;
    }
  }
  for (const Witness* witness : hit) {
    Plight& plight = *witness->plight;
    if (plight.sides[side].last_alert == now && hit.size() > plight.others_troubled.value_or(0)) {
      plight.others_troubled = hit.size() - 1;
      plight.others_fine = calls_ - hit.size() - doubtful;
    }
  }
  wants_all_ |= has_three_clients(hit);
  if (!has_all) {
    return;
  }
  for (const Witnesses& alike : by_trouble(side, hit)) {
    if (has_three_clients(alike)) {
      const Bystanders others(side, alike, clean, now);
      for (const Outbreak& outbreak : find_outbreaks(side, alike, others.spared)) {
        follow(side, outbreak, others.spared.size(), others.have_spoken, now);
      }
    }
  }
}

/// It goes on with the oldest incident that has any of its calls.
void IncidentTracker::follow(Side side, const Outbreak& outbreak, std::size_t spared, bool is_clear,
                             Timestamp now) {
  std::shared_ptr<Incident> incident;
  Witnesses at_once;
  for (const Witness* witness : outbreak.hit) {
    const Suffering& suffering = witness->plight->sides[side];
    if (const auto& its = suffering.incident; its && !its->has_ended && its->last_found != now &&
                                              (!incident || its->start < incident->start)) {
      incident = its;
    }
    if (now - suffering.last_alert <= kAtOnce) {
      at_once.push_back(witness);
    }
  }
  if (!incident) {
    if (!has_three_clients(at_once)) {
      return;
    }
    const Witness& first = *outbreak.hit.front();
    const CallId id({first.client, 0}, {first.far_end, static_cast<std::uint16_t>(open_.size())},
                    now, "incident");
    incident = open_.emplace_back(std::make_shared<Incident>(Incident{id, side, now - 1s, now}));
  }
  const bool is_narrower = incident->last_written && incident->scope.name == "link" &&
                           !outbreak.scope.name.empty() && outbreak.scope.name != "link" &&
                           outbreak.hit.size() < incident->most_at_once &&
                           has_three_clients(at_once);
  incident->narrower_s = is_narrower ? incident->narrower_s + 1 : 0;
  if (incident->narrower_s >= kSecondsToNarrow) {
    return;  // it ends, and what is left starts one of its own
  }
  incident->last_found = now;
  for (const Witness* witness : outbreak.hit) {
    Suffering& suffering = witness->plight->sides[side];
    incident->calls_affected += std::exchange(suffering.incident, incident) != incident ? 1 : 0;
    incident->last_hit = std::max(incident->last_hit, suffering.last_alert);
  }
  const auto congestion = side == Side::kWan ? shared_congestion(outbreak.hit) : std::nullopt;
  incident->has_changed |= congestion.has_value() != incident->congestion.has_value();
  incident->congestion = congestion;
  incident->is_ripe = is_clear || now - incident->start >= 3 * kTimeToHearAll;
  // As it dies down, those that are left say little of its scope.
  if (outbreak.hit.size() >= incident->most_at_once) {
    incident->most_at_once = outbreak.hit.size();
    if (!at_once.empty() && (is_clear || !incident->last_written)) {
      incident->has_changed |= std::exchange(incident->scope, outbreak.scope) != outbreak.scope;
      incident->problem = commonest_problem(side, outbreak.hit);
      incident->calls_spared = spared;
    }
  }
}

void IncidentTracker::write(Incident& incident, Timestamp now, EventSink& sink) {
  IncidentEvent event = incident.event();
  const std::string network = incident.scope.network ? incident.scope.network->to_string() : "";
  event.network = network;
  const std::string summary = incident_summary(event, incident.scope.is_ambiguous);
  event.summary = summary;
  sink.write(now, event);
  incident.last_written = now;
  incident.has_changed = false;
}

}  // namespace mediatap
