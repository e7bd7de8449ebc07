#include "analysis/verdict/trouble_log.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

/// Random loss at the threshold may never quite reach it, and is heard all the same.
constexpr double kNearThreshold = 0.7;
constexpr int kNearSecondsToProve = 8;
/// An episode stays open for two RTCP reports: one may continue it, or deny it.
constexpr int kCalmSecondsToClose = 14;
constexpr std::int64_t kFewestLostWithin = 10;
constexpr double kShortestHopelessS = 2.5;
constexpr Count kLongestReportS = 8;
/// So many glitches are a trouble, if each comes before the episode of the last has closed.
constexpr Count kGlitchesToProve = 5;

}  // namespace

void add_to(std::vector<Trouble>& troubles, const Trouble& trouble) {
  const auto same = std::ranges::find_if(troubles, [&](const Trouble& one) {
    return one.problem == trouble.problem && one.side == trouble.side;
  });
  if (same == troubles.end()) {
    troubles.push_back(trouble);
  } else {
    same->add(trouble);
  }
}

double Trouble::typical() const {
  if (is_queueing()) {
    return queueing_sum / static_cast<double>(queueing_readings);
  }
  return packets.percent() > 0
             ? packets.percent()
             : (sum - queueing_sum) / static_cast<double>(readings - queueing_readings);
}

/// On the LAN, a reading without a place is of somewhere else. On the WAN, it only came before the
/// probes could tell.
Place Trouble::place() const {
  const auto* most = std::max_element(places.begin() + 1, places.end());
  const Count votes = *most;
  const Count against = readings - places[Place::kNone] - votes;
  const bool holds = side == Side::kLan ? 3 * votes >= 2 * readings
                                        : 4 * votes >= readings && votes >= 4 * against;
  return holds && votes > 0 ? static_cast<Place>(most - places.begin()) : Place::kNone;
}

void Trouble::add(const Trouble& other) {
  direction = other.worst > worst ? other.direction : direction;
  seconds.add(other.seconds);
  worst = std::max(worst, other.worst);
  sum += other.sum;
  readings += other.readings;
  packets += other.packets;
  queueing_sum += other.queueing_sum;
  queueing_readings += other.queueing_readings;
  unusable.add(other.unusable);
  longest = std::max(longest, other.longest);
  longest_break = std::max(longest_break, other.longest_break);
  uncertain += other.uncertain;
  std::ranges::transform(places, other.places, places.begin(), std::plus());
  dropper = other.dropper != Dropper::kUnknown ? other.dropper : dropper;
}

void TroubleLog::Episode::add(LossShare packets) {
  if (first_packets) {
    trouble.packets += std::exchange(last_packets, packets);
  } else {
    first_packets = packets;
  }
}

/// A fault fills only part of its first second and of its last, which would make it look milder.
Trouble TroubleLog::Episode::whole() const {
  Trouble all = trouble;
  if (all.packets.lost < kFewestLostWithin) {
    all.packets += first_packets.value_or(LossShare());
    all.packets += last_packets;
  }
  all.longest = all.seconds.total();
  // A report spreads a short break over all of its seconds, so loss counts by the time that it
  // took.
  const double share = all.problem == Problem::kLoss ? all.typical() / 100 : 1;
  const double missed_s = share * static_cast<double>(all.longest);
  if (is_total(all.problem) ||
      (all.typical() >= traits_of(all.problem).hopeless_from && missed_s >= kShortestHopelessS)) {
    all.unusable = all.seconds;
    all.longest_break = all.longest;
  } else if (all.problem == Problem::kLoss && has_report && all.longest > 0 &&
             all.longest <= kLongestReportS && missed_s < 1) {
    all.uncertain = all.longest - 1;
  }
  return all;
}

void TroubleLog::Episode::move_traces_to(std::vector<Trace>& traces) {
  if (is_proven || is_of_glitches) {
    unpublished.move_to(traces,
                        {trouble.problem, trouble.side, trouble.direction, 0, {}, is_proven});
  }
}

void TroubleLog::note(const Symptoms& symptoms, const AlertBoard& alerts) {
  ++second_;
  settled_seconds_ += recent_seconds() >> 63;
  for (Trouble& trouble : past_) {
    trouble.seconds.pass_second();
    trouble.unusable.pass_second();
  }
  for (Trouble& trouble : glitches_) {
    trouble.seconds.pass_second();
  }
  for (Episode& episode : episodes_) {
    episode.trouble.seconds.pass_second();
    if (++episode.calm_seconds >= kCalmSecondsToClose) {
      episode.move_traces_to(traces_);
    }
  }
  for (const Symptom& symptom : symptoms.all()) {
    note(symptom, symptoms.threshold(symptom.problem, symptom.side),
         alerts.is_on(symptom.problem, symptom.side));
  }
  for (const Glitch& glitch : symptoms.glitches()) {
    note(glitch);
  }
  for (const Side side : {Side::kLan, Side::kWan}) {
    for (const Direction direction : kDirections) {
      if (const LossCount& loss = symptoms.loss(side, direction);
          loss.packets.lost > 0 || !loss_spans_.is_blank()) {
        loss_spans_.edit()[side][direction].add(loss, is_troubled(Problem::kLoss, side));
      }
    }
  }
  std::erase_if(episodes_, [&](const Episode& episode) {
    const bool over = episode.calm_seconds >= kCalmSecondsToClose;
    if (over && episode.is_proven) {
      add_to(past_, episode.whole());
    } else if (over && episode.is_of_glitches) {
      add_to(glitches_, episode.whole());
    }
    const bool cleared = episode.calm_seconds > 1 &&
                         symptoms.is_measured(episode.trouble.problem, episode.trouble.side);
    return over || (cleared && !episode.is_proven && !episode.is_of_glitches);
  });
}

void TroubleLog::note(const Symptom& symptom, double threshold, bool alerts) {
  auto episode = std::ranges::find_if(episodes_, [&](const Episode& one) {
    return one.trouble.problem == symptom.problem && one.trouble.side == symptom.side &&
           one.from_gaps == symptom.from_gaps && !one.is_of_glitches;
  });
  if (episode == episodes_.end()) {
    episode = episodes_.insert(episode, {{symptom.problem, symptom.side}, symptom.from_gaps});
  }
  const bool is_near =
      symptom.problem == Problem::kLoss && symptom.value >= kNearThreshold * threshold;
  episode->near_seconds = std::max(episode->near_seconds + (is_near ? 1 : -1), 0);
  episode->is_proven |= alerts || episode->near_seconds >= kNearSecondsToProve;
  // What follows a fault at a level that would never have been one does not lengthen it.
  if (episode->is_proven && !alerts && !is_near) {
    return;
  }
  episode->calm_seconds = 0;
  episode->has_report |= !symptom.from_gaps || symptom.seconds >> LossWindow::kSeconds != 0;
  Trouble now{.direction = symptom.direction,
              .worst = symptom.value,
              .sum = symptom.value,
              .readings = 1,
              .queueing_sum = symptom.is_queueing ? symptom.value : 0,
              .queueing_readings = symptom.is_queueing ? 1U : 0U,
              .dropper = symptom.dropper};
  now.places[symptom.place] = 1;
  const Seconds fresh = episode->trouble.seconds.add(symptom.seconds);
  for (std::size_t age = symptom.packets.size(); age-- > 0;) {
    if ((fresh >> age & 1) != 0 && symptom.packets[age].sent > 0) {
      episode->add(symptom.packets[age]);
    }
  }
  for (Seconds left = fresh; left != 0; left &= left - 1) {
    const int age = std::countr_zero(left);
    const bool has_own = age < std::ssize(symptom.packets) && symptom.packets[age].sent > 0;
    episode->unpublished.add(second_ - age,
                             has_own ? symptom.packets[age].percent() : symptom.value);
  }
  episode->trouble.add(now);
}

void TroubleLog::note(const Glitch& glitch) {
  auto run = std::ranges::find_if(episodes_, [&](const Episode& one) {
    return one.is_of_glitches && one.trouble.problem == glitch.problem &&
           one.trouble.side == glitch.side;
  });
  // A trouble that is under way on this side has counted the second already.
  if (std::ranges::any_of(episodes_, [&](const Episode& one) {
        return one.is_proven && !one.is_of_glitches && one.trouble.side == glitch.side &&
               one.calm_seconds == 0;
      })) {
    return;
  }
  if (run == episodes_.end()) {
    run = episodes_.insert(run, {.trouble = {glitch.problem, glitch.side},
                                 .from_gaps = glitch.problem == Problem::kLoss,
                                 .is_of_glitches = true});
  }
  const bool is_queueing = glitch.problem == Problem::kJitter;
  run->calm_seconds = 0;
  if (run->trouble.seconds.add(last_seconds(1)) != 0) {
    run->unpublished.add(second_, glitch.value);
  }
  run->trouble.add({.direction = glitch.direction,
                    .worst = glitch.value,
                    .sum = glitch.value,
                    .readings = 1,
                    .queueing_sum = is_queueing ? glitch.value : 0,
                    .queueing_readings = is_queueing ? 1U : 0U});
  ++run->trouble.places[glitch.place];
  run->is_proven |= run->trouble.seconds.total() >= kGlitchesToProve;
}

bool TroubleLog::is_troubled(Problem problem, Side side) const {
  return std::ranges::any_of(episodes_, [=](const Episode& one) {
    return one.is_proven && one.calm_seconds == 0 && one.trouble.problem == problem &&
           one.trouble.side == side;
  });
}

std::vector<Trouble> TroubleLog::glitches() const {
  std::vector<Trouble> all = glitches_;
  for (const Episode& episode : episodes_) {
    if (episode.is_of_glitches && !episode.is_proven) {
      add_to(all, episode.whole());
    }
  }
  return all;
}

std::vector<Trace> TroubleLog::take_traces() {
  for (Episode& episode : episodes_) {
    episode.move_traces_to(traces_);
  }
  return std::exchange(traces_, {});
}

void TroubleLog::withdraw_gaps() {
  std::erase_if(episodes_, [](const Episode& episode) { return episode.from_gaps; });
}

void TroubleLog::make_local() {
  for (Episode& episode : episodes_) {
    episode.trouble.side = Side::kLan;
  }
  for (std::vector<Trouble>* list : {&past_, &glitches_}) {
    for (Trouble& trouble : std::exchange(*list, {})) {
      trouble.side = Side::kLan;
      add_to(*list, trouble);
    }
  }
}

std::vector<Trouble> TroubleLog::troubles() const {
  std::vector<Trouble> all = past_;
  for (const Episode& episode : episodes_) {
    if (episode.is_proven) {
      add_to(all, episode.whole());
    }
  }
  return all;
}

Seconds TroubleLog::recent_seconds() const {
  Seconds seconds = 0;
  for (const Trouble& trouble : past_) {
    seconds |= trouble.seconds.recent();
  }
  for (const Episode& episode : episodes_) {
    seconds |= episode.is_proven ? episode.trouble.seconds.recent() : 0;
  }
  return seconds;
}

}  // namespace mediatap
