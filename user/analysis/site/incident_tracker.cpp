#include "analysis/site/incident_tracker.hpp"

#include <algorithm>
#include <map>
#include <utility>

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

bool has_delay(const SideTrouble& one) {
  return one.has(Problem::kLatency) || one.has(Problem::kJitter);
}
bool has_loss(const SideTrouble& one) {
  return one.has(Problem::kLoss) || one.has(Problem::kOutage);
}

/// Those with the same trouble. Loss and delay are the same where one queue may cause both.
std::array<CallStatuses, 3> by_trouble(Side side, const CallStatuses& hit) {
  CallStatuses lossy;
  CallStatuses slow;
  CallStatuses one_way;
  const bool is_one_queue = std::ranges::any_of(hit, [=](const CallStatus* one) {
    const SideTrouble& trouble = one->trouble->sides[side];
    return (has_delay(trouble) && has_loss(trouble)) ||
           (side == Side::kWan && one->trouble->congestion.present() != nullptr);
  });
  for (const CallStatus* call : hit) {
    const SideTrouble& trouble = call->trouble->sides[side];
    if (trouble.has(Problem::kOneWay)) {
      one_way.push_back(call);
    } else {
      (has_delay(trouble) && !is_one_queue ? slow : lossy).push_back(call);
    }
  }
  return {std::move(lossy), std::move(slow), std::move(one_way)};
}

Timestamp usual_onset(Side side, const CallStatuses& hit) {
  std::vector<Timestamp> onsets;
  onsets.reserve(hit.size());
  for (const CallStatus* call : hit) {
    onsets.push_back(call->trouble->sides[side].onset);
  }
  const auto middle = onsets.begin() + std::ssize(onsets) / 2;
  std::ranges::nth_element(onsets, middle);
  return *middle;
}

/// The calls without a symptom that would have shown the trouble as one of those that are hit did.
struct UnaffectedCalls {
  UnaffectedCalls(Side side, const CallStatuses& hit, const CallStatuses& clean, Timestamp now) {
    bool by_latency = false;
    bool by_probes = false;
    ByDirection<bool> by_media{};
    ByDirection<bool> by_reports{};
    for (const CallStatus* call : hit) {
      const SideTrouble& trouble = call->trouble->sides[side];
      by_latency |= trouble.has(Problem::kLatency);
      by_probes |= !trouble.direction;
      if (trouble.direction) {
        (trouble.beyond_monitor ? by_reports : by_media)[*trouble.direction] = true;
      }
    }
    const Timestamp onset = usual_onset(side, hit);
    bool awaits_reports = false;
    for (const CallStatus* one : clean) {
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

  CallStatuses spared;
  bool have_spoken = false;
};

Problem commonest_problem(Side side, const CallStatuses& hit) {
  return std::ranges::max(kProblems, {}, [&](Problem problem) {
    const auto calls = std::ranges::count_if(
        hit, [=](const CallStatus* one) { return one->trouble->sides[side].has(problem); });
    return std::tuple(calls > 0 && !traits_of(problem).is_effect, calls, is_total(problem));
  });
}

/// If more of the calls have found it than have spoken against it.
Maybe<Congestion> shared_congestion(const CallStatuses& hit) {
  const Congestion* longest = nullptr;
  int votes = 0;
  for (const CallStatus* call : hit) {
    const CongestionWatch& watch = call->trouble->congestion;
    votes -= watch.is_denied() ? 1 : 0;
    if (const Congestion* found = watch.present()) {
      ++votes;
      longest = longest == nullptr || found->seconds > longest->seconds ? found : longest;
    }
  }
  return votes > 0 ? Maybe<Congestion>(*longest) : std::nullopt;
}

}  // namespace

SiteFindings IncidentTracker::close_second(Timestamp now, bool last) {
  const bool has_all = std::exchange(wants_all_, false);
  for (const Side side : {Side::kLan, Side::kWan}) {
    compare_calls(side, has_all, now);
  }
  statuses_.clear();
  calls_ = 0;
  std::erase_if(open_, [&](const std::shared_ptr<Incident>& incident) {
    const bool is_over = last || incident->last_found != now;
    const bool is_due =
        incident->last_reported
            ? incident->has_changed || now - *incident->last_reported >= kEventInterval
            : incident->is_ripe || (is_over && now - incident->start >= kAtOnce);
    if (is_due && !(is_over && incident->last_reported)) {
      report(*incident, now);
    }
    incident->has_ended = is_over;
    if (is_over && incident->last_reported) {
      report(*incident, now);
    }
    return is_over;
  });
  return std::exchange(findings_, {});
}

void IncidentTracker::compare_calls(Side side, bool has_all, Timestamp now) {
  CallStatuses hit;
  CallStatuses clean;
  Count doubtful = 0;
  for (const CallStatus& call : statuses_) {
    const SideTrouble* trouble = call.trouble ? &call.trouble->sides[side] : nullptr;
    if (trouble == nullptr || now - trouble->last_symptom > kClean) {
      clean.push_back(&call);
    } else if (now - trouble->last_alert <= SideTrouble::kLately) {
      hit.push_back(&call);
    } else {
      ++doubtful;
    }
  }
  for (const CallStatus* call : hit) {
    if (call->trouble->sides[side].last_alert == now) {
      findings_.comparisons.push_back(
          {number_of(call), hit.size() - 1, calls_ - hit.size() - doubtful});
    }
  }
  wants_all_ |= has_three_clients(hit);
  if (!has_all) {
    return;
  }
  if (side == Side::kLan) {
    return find_incidents(side, hit, clean, now);
  }
  // A call on one uplink says nothing of another.
  std::map<UplinkNumber, std::pair<CallStatuses, CallStatuses>> by_uplink;
  for (const CallStatus* call : hit) {
    by_uplink[call->uplink].first.push_back(call);
  }
  for (const CallStatus* call : clean) {
    by_uplink[call->uplink].second.push_back(call);
  }
  for (const auto& [uplink, calls] : by_uplink) {
    find_incidents(side, calls.first, calls.second, now);
  }
}

void IncidentTracker::find_incidents(Side side, const CallStatuses& hit, const CallStatuses& clean,
                                     Timestamp now) {
  for (const CallStatuses& alike : by_trouble(side, hit)) {
    if (has_three_clients(alike)) {
      const UnaffectedCalls others(side, alike, clean, now);
      for (const Cluster& cluster : find_clusters(side, alike, others.spared)) {
        follow(side, cluster, others.spared.size(), others.have_spoken, now);
      }
    }
  }
}

/// It goes on with the oldest incident that has any of its calls.
void IncidentTracker::follow(Side side, const Cluster& cluster, std::size_t spared, bool is_clear,
                             Timestamp now) {
  std::shared_ptr<Incident> incident;
  CallStatuses at_once;
  for (const CallStatus* call : cluster.hit) {
    const SideTrouble& trouble = call->trouble->sides[side];
    if (const auto& its = call->trouble->membership.incidents[side];
        its && !its->has_ended && its->last_found != now &&
        (!incident || its->start < incident->start)) {
      incident = *std::ranges::find(open_, its);
    }
    if (now - trouble.last_alert <= kAtOnce) {
      at_once.push_back(call);
    }
  }
  if (!incident) {
    if (!has_three_clients(at_once)) {
      return;
    }
    const CallStatus& first = *cluster.hit.front();
    const CallId id({first.client, 0}, {first.far_end, static_cast<std::uint16_t>(open_.size())},
                    now, "incident");
    incident = open_.emplace_back(std::make_shared<Incident>(Incident{id, side, now - 1s, now}));
    const auto takes_it = [&](const CallStatus* call) { return call->uplink == first.uplink; };
    incident->uplink = std::ranges::all_of(cluster.hit, takes_it) ? first.uplink : 0;
  }
  const bool is_narrower = incident->last_reported && incident->scope.name == "link" &&
                           !cluster.scope.name.empty() && cluster.scope.name != "link" &&
                           cluster.hit.size() < incident->most_at_once &&
                           has_three_clients(at_once);
  incident->narrower_s = is_narrower ? incident->narrower_s + 1 : 0;
  if (incident->narrower_s >= kSecondsToNarrow) {
    return;  // it ends, and what is left starts one of its own
  }
  incident->last_found = now;
  for (const CallStatus* call : cluster.hit) {
    if (call->trouble->membership.incidents[side] != incident) {
      ++incident->calls_affected;
      findings_.hits.push_back({number_of(call), incident});
    }
    incident->last_hit = std::max(incident->last_hit, call->trouble->sides[side].last_alert);
  }
  if (const Place place = common_place(side, cluster.hit); place != Place::kNone) {
    incident->has_changed |= std::exchange(incident->place, place) != place;
  }
  const auto congestion = side == Side::kWan || incident->place == Place::kGateway
                              ? shared_congestion(cluster.hit)
                              : std::nullopt;
  incident->has_changed |= congestion.has_value() != incident->congestion.has_value();
  incident->congestion = congestion;
  incident->is_ripe = is_clear || now - incident->start >= 3 * kTimeToHearAll;
  // As it dies down, those that are left say little of its scope.
  if (cluster.hit.size() >= incident->most_at_once) {
    incident->most_at_once = cluster.hit.size();
    if (!at_once.empty() && (is_clear || !incident->last_reported)) {
      incident->has_changed |= std::exchange(incident->scope, cluster.scope) != cluster.scope;
      incident->problem = commonest_problem(side, cluster.hit);
      incident->calls_spared = spared;
    }
  }
}

void IncidentTracker::report(Incident& incident, Timestamp now) {
  findings_.news.push_back(incident);
  incident.last_reported = now;
  incident.has_changed = false;
}

}  // namespace mediatap
