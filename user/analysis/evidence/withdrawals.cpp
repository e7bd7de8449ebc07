#include "analysis/evidence/withdrawals.hpp"

#include <algorithm>
#include <utility>

#include "analysis/evidence/kinds/tcp_segments.hpp"

namespace mediatap {
namespace {

bool is_from_gaps(const Symptom& symptom) { return symptom.from_gaps; }

/// Both directions broke, and only one has come back yet. Its gap alone would name a side.
void await_other_direction(const CallReading& /*call*/, EvidenceMemory& memory,
                           Symptoms& symptoms) {
  if (memory.held_break) {
    symptoms.withdraw_if(is_from_gaps);
  }
}

/// The receivers have had the packets that the monitor missed. Their own count of loss still holds,
/// but the monitor's no longer splits it between the sides.
void believe_receivers(const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms) {
  constexpr int kUsualReportS = 5;
  if (!call.capture.drops_now) {
    return;
  }
  memory.held_gaps.symptoms.clear();
  symptoms.withdraw_if(is_from_gaps);
  for (const Direction direction : kDirections) {
    if (const LossShare share = call.capture.reported[direction]; share.sent > 0) {
      symptoms.add({.value = share.percent(),
                    .direction = direction,
                    .seconds = last_seconds(kUsualReportS),
                    .packets = {share}});
    }
  }
}

/// The LAN and the WAN seldom start to lose packets in the same second. The monitor's own link
/// does just that, so such gaps have no side, and wait for a receiver's report if one may come.
void hold_gaps_of_both_directions(const CallReading& call, EvidenceMemory& memory,
                                  Symptoms& symptoms) {
  // RTCP's longest interval, and the time for the report to come.
  constexpr int kLongestWaitS = 8;
  EvidenceMemory::HeldGaps& held = memory.held_gaps;
  memory.age_s = std::min(memory.age_s + 1, kLongestWaitS);
  held.are_confirmed = call.capture.confirms_gaps.value_or(held.are_confirmed);
  if (call.capture.drops_now) {
    return;
  }
  for (Symptom& symptom : held.symptoms) {
    symptom.seconds <<= 1;
  }
  const auto [less, more] = std::minmax({call.ways[Direction::kUp].loss.share(false).percent(),
                                         call.ways[Direction::kDown].loss.share(false).percent()});
  if (3 * less > more) {
    for (Symptom symptom : symptoms.all()) {
      if (symptom.from_gaps) {
        symptom.side = Side::kUnknown;
        symptom.direction.reset();
        symptom.connection = nullptr;
        held.symptoms.push_back(symptom);
      }
    }
    symptoms.withdraw_if(is_from_gaps);
  }
  if (held.symptoms.empty()) {
    held.seconds = 0;
    held.are_confirmed = false;
  } else if (++held.seconds > kLongestWaitS || held.are_confirmed ||
             (!call.capture.has_reports && memory.age_s == kLongestWaitS)) {
    for (const Symptom& symptom : std::exchange(held.symptoms, {})) {
      symptoms.add(symptom);
    }
  }
}

/// In TCP, a sender that is held up from beyond the monitor looks like a fault before it. So the
/// segments' own evidence comes first, and what it contradicts loses its side or goes.
void prefer_tcp_segments(const CallReading& call, EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  // A backlog takes this long to drain, and to leave the windows of the other evidence.
  constexpr Duration kBacklog = 8s;
  if (!call.tcp) {
    return;
  }
  std::vector<Symptom> others = symptoms.all();
  symptoms.withdraw_if([](const Symptom& /*symptom*/) { return true; });
  weigh_tcp_segments(*call.tcp, call.now, symptoms);
  const bool is_explained = !symptoms.all().empty();
  for (Symptom& symptom : others) {
    const Side other = symptom.side == Side::kLan ? Side::kWan : Side::kLan;
    const bool is_doubted =
        symptom.side == Side::kUnknown || call.now - call.tcp->last_trouble[other] < kBacklog;
    symptom.side = is_doubted ? Side::kUnknown : symptom.side;
    if (!(is_doubted && is_explained) && !(call.tcp->is_closed && is_total(symptom.problem))) {
      symptoms.add(symptom);
    }
  }
}

/// During a hold or the set-up, and while the media resumes after one, silence is no fault.
void excuse_agreed_silence(const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms) {
  constexpr Duration kTimeToResume = 3s;
  if (call.now - memory.may_be_silent_at < kTimeToResume) {
    symptoms.withdraw_if([](const Symptom& symptom) {
      return is_total(symptom.problem) || symptom.problem == Problem::kStall;
    });
  }
}

/// One fault is one alert: the loss and the stalls that an outage leaves behind are no news.
void hide_aftermath(const CallReading& /*call*/, EvidenceMemory& memory, Symptoms& symptoms) {
  // An outage shows as loss for a whole window, and in the next two RTCP reports.
  constexpr std::uint8_t kAftermathS = 11;
  for (std::uint8_t& left : memory.aftermath_s) {
    left -= left > 0 ? 1 : 0;
  }
  for (const Symptom& symptom : symptoms.all()) {
    if (is_total(symptom.problem)) {
      memory.aftermath_s[symptom.side] = memory.aftermath_s[Side::kUnknown] = kAftermathS;
    }
  }
  symptoms.withdraw_if([&](const Symptom& symptom) {
    return (symptom.problem == Problem::kLoss || symptom.problem == Problem::kStall) &&
           memory.aftermath_s[symptom.side] > 0;
  });
}

/// Nothing counts before there is a call, or while the sensor itself misses packets.
void ignore_unwatched_seconds(const CallReading& call, EvidenceMemory& /*memory*/,
                              Symptoms& symptoms) {
  if (!call.is_under_way || call.has_sensor_gap) {
    symptoms.forget_all();
  }
}

/// An offload may hide any packet. A round trip that was seen is still true.
void allow_for_offload(const CallReading& call, EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  if (call.is_bypassed) {
    symptoms.withdraw_if([](const Symptom& one) { return one.problem != Problem::kLatency; });
  }
}

/// A glitch is weak evidence, so it counts only where no rule above has cause for doubt.
void doubt_glitches(const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms) {
  const auto has_gap = [&](Direction direction) {
    return call.ways[direction].loss.second(0).lost > 0;
  };
  if (!symptoms.glitches().empty() &&
      (call.capture.drops_now || call.tcp || call.may_be_silent || call.is_bypassed ||
       std::ranges::all_of(kDirections, has_gap) || memory.aftermath_s[Side::kUnknown] > 0)) {
    symptoms.withdraw_glitches();
  }
}

struct Rule {
  Round round;
  void (*apply)(const CallReading&, EvidenceMemory&, Symptoms&);
};

/// The order matters, since each rule sees only what those before it have left. An outage that was
/// agreed has no aftermath, for one, and one that the sensor's own gap fakes has.
constexpr auto kRules = std::to_array<Rule>({
    {Round::kAfterGaps, await_other_direction},
    {Round::kAfterGaps, believe_receivers},
    {Round::kAfterGaps, hold_gaps_of_both_directions},
    {Round::kAfterDirections, prefer_tcp_segments},
    {Round::kAfterAll, excuse_agreed_silence},
    {Round::kAfterAll, hide_aftermath},
    {Round::kAfterAll, ignore_unwatched_seconds},
    {Round::kAfterAll, allow_for_offload},
    {Round::kAfterAll, doubt_glitches},
});

}  // namespace

void withdraw(Round round, const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms) {
#pragma GCC unroll 16
  for (const Rule& rule : kRules) {
    if (rule.round == round) {
      rule.apply(call, memory, symptoms);
    }
  }
}

}  // namespace mediatap
