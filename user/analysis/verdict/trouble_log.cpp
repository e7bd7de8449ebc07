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

}  // namespace

double Trouble::typical() const {
  return packets.percent() > 0 ? packets.percent() : sum / static_cast<double>(readings);
}

void Trouble::add(const Trouble& other) {
  direction = other.worst > worst ? other.direction : direction;
  seconds.add(other.seconds);
  worst = std::max(worst, other.worst);
  sum += other.sum;
  readings += other.readings;
  packets += other.packets;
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
  return all;
}

void TroubleLog::note(const Symptoms& symptoms, const AlertBoard& alerts) {
  settled_seconds_ += recent_seconds() >> 63;
  for (Trouble& trouble : past_) {
    trouble.seconds.pass_second();
  }
  for (Episode& episode : episodes_) {
    episode.trouble.seconds.pass_second();
    ++episode.calm_seconds;
  }
  for (const Symptom& symptom : symptoms.all()) {
    note(symptom, symptoms.threshold(symptom.problem, symptom.side),
         alerts.is_on(symptom.problem, symptom.side));
  }
  std::erase_if(episodes_, [&](const Episode& episode) {
    const bool over = episode.calm_seconds >= kCalmSecondsToClose;
    if (over && episode.is_proven) {
      add_to(past_, episode.whole());
    }
    const bool cleared = episode.calm_seconds > 1 &&
                         symptoms.is_measured(episode.trouble.problem, episode.trouble.side);
    return over || (cleared && !episode.is_proven);
  });
}

void TroubleLog::note(const Symptom& symptom, double threshold, bool alerts) {
  auto episode = std::ranges::find_if(episodes_, [&](const Episode& one) {
    return one.trouble.problem == symptom.problem && one.trouble.side == symptom.side &&
           one.from_gaps == symptom.from_gaps;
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
  Trouble now{
      .direction = symptom.direction, .worst = symptom.value, .sum = symptom.value, .readings = 1};
  const Seconds fresh = episode->trouble.seconds.add(symptom.seconds);
  for (std::size_t age = symptom.packets.size(); age-- > 0;) {
    if ((fresh >> age & 1) != 0 && symptom.packets[age].sent > 0) {
      episode->add(symptom.packets[age]);
    }
  }
  episode->trouble.add(now);
}

void TroubleLog::withdraw_gaps() {
  std::erase_if(episodes_, [](const Episode& episode) { return episode.from_gaps; });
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
