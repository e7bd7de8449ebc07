#include "analysis/call/meeting/meeting_tracker.hpp"

#include <algorithm>
#include <vector>

#include "analysis/call/call.hpp"

namespace mediatap {
namespace {

/// Long enough for a machine's other streams, and their copies, to have appeared.
constexpr Duration kSettleTime = 2s;
/// An idle flow shows that it is alive only by its pings, some seconds apart.
constexpr Duration kGroupingTime = 20s;
constexpr Duration kOverlap = 1s;
/// Bounds a flow's state against made-up SSRCs. Zoom shows 49 videos at most.
constexpr std::size_t kMaxTracks = 256;

bool is_p2p(const CallFlow& flow) { return flow.role().kind == MT_FLOW_ZOOM_PEER; }

/// A client's last meeting has fallen silent by the time that its next one starts.
bool alive_together(const CallFlow& a, const CallFlow& b) {
  const auto [earlier, later] = std::minmax({a.start(), b.start()});
  return later - earlier < kOverlap ||
         (a.start() == earlier ? a : b).last_seen() - later > kOverlap;
}

bool overlap(const Track& a, const Track& b) {
  return std::min(a.last.time, b.last.time) - std::max(a.first.time, b.first.time) > kOverlap;
}

bool any_pair(const std::vector<Track>& as, const std::vector<Track>& bs, auto&& holds) {
  return std::ranges::any_of(as, [&](const Track& a) {
    return std::ranges::any_of(bs, [&](const Track& b) { return holds(a, b); });
  });
}

}  // namespace

void MeetingTracker::update(CallFlow& flow, const Track& track) {
  MeetingMembership& membership = flow.membership;
  std::vector<Track>& tracks = membership.tracks_;
  if (tracks.empty()) {
    membership.device_ = ++count_;
    membership.meeting_ =
        meetings_.emplace_back(std::make_shared<Meeting>(flow.start(), track.first.time, count_));
    membership.meeting_->add_flow();
    by_client_[flow.client_address()].push_back(&flow);
  }
  Meeting& meeting = *membership.meeting();
  meeting.seen_at(track.last.time);
  const auto known = std::ranges::find_if(tracks, [&](const Track& one) {
    return one.ssrc == track.ssrc && one.direction == track.direction;
  });
  if (known != tracks.end()) {
    *known = track;
  } else if (tracks.size() < kMaxTracks) {
    tracks.push_back(track);
    membership.newest_track_ = track.first.time;
    meeting.add_participant(track.participant());
    meeting.add_client(flow.id().fields().client.ip, track.direction == Direction::kUp);
    if (flow.role().both_local != 0) {
      meeting.add_client(flow.id().fields().server.ip, track.direction == Direction::kDown);
    }
  }
}

void MeetingTracker::join(CallFlow& a, CallFlow& b) {
  Meeting* first = a.membership.meeting();
  Meeting* second = b.membership.meeting();
  if (first != nullptr && second != nullptr) {
    Meeting::merge(*first, *second);
  }
}

void MeetingTracker::leave(CallFlow& flow) {
  MeetingMembership& membership = flow.membership;
  if (!membership.tracks_.empty()) {
    membership.meeting()->seen_at(flow.last_seen());
    membership.meeting()->remove_flow();
    const auto flows = by_client_.find(flow.client_address());
    std::erase(flows->second, &flow);
    if (flows->second.empty()) {
      by_client_.erase(flows);
    }
  }
  membership = {};
}

void MeetingTracker::adopt(CallFlow& flow) {
  if (flow.membership.meeting_ || !flow.is_open()) {
    return;
  }
  for (const auto& neighbour : flow.call->media().flows()) {
    if (neighbour->has_stream() && KeyEqual()(neighbour->far_address(), flow.far_address()) &&
        alive_together(flow, *neighbour)) {
      flow.membership.meeting_ = neighbour->membership.meeting_;
      return;
    }
  }
}

MeetingTracker::Meetings MeetingTracker::group(Timestamp now, bool last) {
  for (const auto& [client, flows] : by_client_) {
    group_machines(flows, now, last);
  }
  Meetings news;
  for (const auto& meeting : meetings_) {
    if ((last || !meeting->id().empty() || now - meeting->first_media() >= kSettleTime) &&
        meeting->announce()) {
      news.push_back(meeting);
    }
  }
  std::erase_if(meetings_, [](const auto& meeting) { return meeting->is_merged(); });
  return news;
}

MeetingTracker::Meetings MeetingTracker::take_finished() {
  const auto is_over = [](const auto& meeting) {
    return meeting->is_over() && !meeting->is_merged();
  };
  Meetings finished;
  std::ranges::copy_if(meetings_, std::back_inserter(finished), is_over);
  if (!finished.empty()) {
    std::erase_if(meetings_, is_over);
  }
  return finished;
}

/// A machine opens its flows at once and from neighbouring ports, so the closest pairs go first.
void MeetingTracker::group_machines(const Flows& flows, Timestamp now, bool last) {
  std::vector<std::tuple<Duration, int, std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < flows.size(); ++i) {
    CallFlow& a = *flows[i];
    const MeetingMembership& own = a.membership;
    if (now - own.newest_track_ > kGroupingTime ||
        (!last && now - own.tracks_.front().first.time < kSettleTime)) {
      continue;
    }
    for (std::size_t j = 0; j < flows.size(); ++j) {
      CallFlow& b = *flows[j];
      if (own.device_ == b.membership.device_) {
        continue;
      }
      if (shares_a_stream(a, b)) {
        join(a, b);
      } else if (may_be_one_machine(a, b)) {
        pairs.emplace_back(
            std::chrono::floor<std::chrono::milliseconds>(abs(a.start() - b.start())) / 10,
            std::abs(a.id().fields().client.port - b.id().fields().client.port), i, j);
      }
    }
  }
  std::ranges::sort(pairs);
  for (const auto& [time_apart, ports_apart, i, j] : pairs) {
    Flows first;
    Flows second;
    for (CallFlow* flow : flows) {
      if (flow->membership.device_ == flows[i]->membership.device_) {
        first.push_back(flow);
      } else if (flow->membership.device_ == flows[j]->membership.device_) {
        second.push_back(flow);
      }
    }
    const bool ruled_out = std::ranges::any_of(first, [&](CallFlow* a) {
      return std::ranges::any_of(second,
                                 [&](CallFlow* b) { return rules_out_one_machine(*a, *b); });
    });
    if (!ruled_out) {
      join(*flows[i], *flows[j]);
      for (CallFlow* flow : second) {
        flow->membership.device_ = flows[i]->membership.device_;
      }
    }
  }
}

bool MeetingTracker::shares_a_stream(CallFlow& a, CallFlow& b) {
  return any_pair(
      a.membership.tracks_, b.membership.tracks_,
      [](const Track& later, const Track& earlier) { return later.continues(earlier); });
}

bool MeetingTracker::may_be_one_machine(CallFlow& a, CallFlow& b) {
  if (!alive_together(a, b)) {
    return false;
  }
  if (is_p2p(a) == is_p2p(b)) {
    return KeyEqual()(a.far_address(), b.far_address());
  }
  // The server's flows stay open beside a peer-to-peer one, and the client keeps its number.
  return any_pair(a.membership.tracks_, b.membership.tracks_, [](const Track& x, const Track& y) {
    return x.direction == Direction::kUp && y.direction == Direction::kUp &&
           x.participant() == y.participant();
  });
}

/// A machine is one participant, does not receive itself, has one flow for each kind of media, and
/// uses the server or its peer but not both.
bool MeetingTracker::rules_out_one_machine(CallFlow& a, CallFlow& b) {
  const bool same_mode = is_p2p(a) == is_p2p(b);
  return any_pair(a.membership.tracks_, b.membership.tracks_, [&](const Track& x, const Track& y) {
    const bool same_participant = x.participant() == y.participant();
    if (x.direction != y.direction) {
      return same_participant;
    }
    if (x.direction == Direction::kUp && !same_participant) {
      return true;
    }
    return same_mode ? x.media == y.media : overlap(x, y);
  });
}

}  // namespace mediatap
