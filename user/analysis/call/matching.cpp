#include "analysis/call/matching.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>

namespace mediatap {
namespace {

/// What was under way on an old path may still arrive.
constexpr Duration kOverlap = 500ms;
constexpr int kMostInFlight = 256;
/// Long enough to see that an old stream has stopped.
constexpr Duration kSettleTime = 1500ms;
/// And to measure a clock, by which an encrypted stream shows its kind.
constexpr Duration kLongestWait = 3s;
/// Nobody dials again sooner.
constexpr Duration kHandover = 2s;
/// An idle Zoom connection is heard only by its pings.
constexpr Duration kPingInterval = 4500ms;
constexpr Duration kPathChange = 15s;
/// Two directions on ports of their own start within this. On a trunk, so may two calls' ringing.
constexpr Duration kAnswer = 500ms;
constexpr std::size_t kMostCompared = 64;

Address sender_of(const Stream& stream) {
  return Address(stream.key().flow.address[stream.key().sender_end]);
}

/// Among the newest, which bounds the work where a connection has very many streams.
bool any_pair(const auto& as, const auto& bs, auto&& holds) {
  const auto newest = [](const auto& all) {
    return std::span(all).last(std::min(all.size(), kMostCompared));
  };
  return std::ranges::any_of(newest(as), [&](const auto& a) {
    return std::ranges::any_of(newest(bs), [&](const auto& b) { return holds(*a, *b); });
  });
}

bool share_a_socket(const Flow& a, const Flow& b) {
  return same_hosts(a, b) &&
         (a.key().port[0] == b.key().port[0] || a.key().port[1] == b.key().port[1]);
}

bool same_client_socket(const Flow& a, const Flow& b) {
  const Endpoint client = b.id().fields().client;
  return Endpoint(a.key(), 0) == client || Endpoint(a.key(), 1) == client;
}

/// Seen from `earlier`'s client, since `later`'s may be a guess.
bool same_way(const Stream& later, const Stream& earlier) {
  return (sender_of(later) == Address(earlier.flow().client_address())) ==
         (earlier.direction() == Direction::kUp);
}

bool continues_numbers(const Stream& later, const Stream& earlier) {
  return later.key().ssrc == earlier.key().ssrc && same_way(later, earlier) &&
         std::abs(earlier.sequence().step_to(later.first_sequence(), {}, {}).numbers) <=
             kMostInFlight;
}

bool has_stopped_for(const Stream& later, const Stream& earlier, Duration longest_pause) {
  const Duration pause = later.start() - earlier.last_arrival();
  return pause > -kOverlap && pause < longest_pause && earlier.start() < later.start() - kOverlap;
}

bool takes_over(const Stream& later, const Stream& earlier) {
  return continues_numbers(later, earlier) && has_stopped_for(later, earlier, kPathChange);
}

bool runs_beside(const Stream& later, const Stream& earlier) {
  return same_way(later, earlier) && earlier.last_arrival() > later.start() + kOverlap &&
         earlier.key().ssrc != later.key().ssrc;
}

bool has(const Call& call, mt_media media) {
  return std::ranges::any_of(call.media().streams(),
                             [=](const auto& one) { return one->media() == media; });
}

Match zoom_match(const Call& newcomer, const Call& call, Duration age) {
  if (any_pair(newcomer.media().streams(), call.media().streams(), takes_over)) {
    return age < kSettleTime ? Match::kTooSoon : Match::kSameStream;
  }
  // The server's connections stay open beside a peer's.
  const auto is_beside = [](const Flow& a, const Flow& b) {
    const auto kinds = std::minmax({a.role().kind, b.role().kind});
    return same_hosts(a, b) ||
           (kinds.first == MT_FLOW_ZOOM_SERVER && kinds.second == MT_FLOW_ZOOM_PEER);
  };
  const Duration heard_after = call.last_seen() - newcomer.start();
  if (!any_pair(newcomer.media().flows(), call.media().flows(), is_beside) ||
      heard_after < -kPingInterval) {
    return Match::kNone;
  }
  // A client's last meeting has fallen silent by the time that its next one starts.
  if (heard_after < 100ms) {
    return age < kPingInterval ? Match::kTooSoon : Match::kNone;
  }
  return any_pair(newcomer.media().flows(), call.media().flows(), same_hosts) ? Match::kSameSocket
                                                                              : Match::kSameHosts;
}

/// A transfer, a change of relay or music on hold: all that went one of these ways has stopped.
bool is_handover(const Call& newcomer, const Call& call) {
  const bool goes_on = call.last_seen() > newcomer.start() + kOverlap;
  const auto has_stopped = [&](const Stream& later, const Stream& earlier) {
    return same_way(later, earlier) &&
           has_stopped_for(later, earlier, (goes_on ? 4 : 1) * kHandover);
  };
  return any_pair(newcomer.media().streams(), call.media().streams(), has_stopped) &&
         !any_pair(newcomer.media().streams(), call.media().streams(), runs_beside);
}

/// ICE tries a direct path while the relay still carries the same streams both ways.
bool carries_the_same(const Call& newcomer, const Call& call) {
  return std::ranges::all_of(kDirections, [&](Direction direction) {
    return any_pair(
        newcomer.media().streams(), call.media().streams(), [=](const Stream& a, const Stream& b) {
          return b.direction() == direction && a.key().ssrc == b.key().ssrc && same_way(a, b);
        });
  });
}

/// ICE's two ends choose their paths one after the other, so each direction may have its own for a
/// while. A server that has one socket for all its calls sends them side by side.
bool is_other_candidate(const Call& newcomer, const Call& call) {
  const auto competes = [&](const Stream& later, const Stream& earlier) {
    return runs_beside(later, earlier) &&
           std::ranges::none_of(call.media().streams(), [&](const auto& one) {
             return one->key().ssrc == later.key().ssrc;
           });
  };
  return (newcomer.media().path().clues.traits & call.media().path().clues.traits &
          ServiceClues::kIce) != 0 &&
         call.last_seen() > newcomer.start() &&
         !any_pair(newcomer.media().streams(), call.media().streams(), competes);
}

/// A service may give each kind of media a relay of its own.
bool is_same_service(const Call& newcomer, const Call& call) {
  return !call.media().path().clues.by_signature.empty() &&
         call.media().path().clues.by_signature != "rtsp" &&
         newcomer.media().path().clues.by_signature == call.media().path().clues.by_signature;
}

/// Video beside voice, or the two directions on ports of their own.
bool complements(const Call& newcomer, const Call& call) {
  const bool shares = any_pair(newcomer.media().flows(), call.media().flows(), share_a_socket);
  const Duration apart = abs(newcomer.start() - call.start());
  const auto competes = [](const Stream& a, const Stream& b) {
    return a.media() == b.media() && same_way(a, b);
  };
  if (has(newcomer, MT_MEDIA_AUDIO)) {
    return !any_pair(newcomer.media().streams(), call.media().streams(), competes) &&
           (shares || apart < (has(call, MT_MEDIA_AUDIO) ? kAnswer : 2 * kHandover));
  }
  if (has(newcomer, MT_MEDIA_VIDEO)) {
    return has(call, MT_MEDIA_AUDIO) ||
           (shares && !any_pair(newcomer.media().streams(), call.media().streams(), competes));
  }
  // Error correction, key presses, or a shared screen that has hardly moved.
  return shares || apart < kHandover || is_same_service(newcomer, call);
}

Match rtp_match(const Call& newcomer, const Call& call, Duration age) {
  const bool same_socket =
      any_pair(newcomer.media().flows(), call.media().flows(), same_client_socket);
  const bool between_same_hosts =
      any_pair(newcomer.media().flows(), call.media().flows(), same_hosts);
  if (call.media().path().measured.has_goodbye() ||
      newcomer.start() - call.last_seen() > kPathChange) {
    return Match::kNone;
  }
  Match found = Match::kNone;
  if (any_pair(newcomer.media().streams(), call.media().streams(), takes_over) ||
      (same_socket && carries_the_same(newcomer, call))) {
    found = Match::kSameStream;
  } else if (same_socket && (is_handover(newcomer, call) || is_other_candidate(newcomer, call))) {
    found = Match::kSameSocket;
  } else if ((between_same_hosts || is_same_service(newcomer, call)) &&
             newcomer.start() - call.last_seen() < kHandover) {
    const auto is_unnamed = [](const Call& one) {
      return !has(one, MT_MEDIA_AUDIO) && !has(one, MT_MEDIA_VIDEO);
    };
    if ((is_unnamed(newcomer) || is_unnamed(call)) && age < kLongestWait) {
      return Match::kTooSoon;
    }
    found = complements(newcomer, call) ? Match::kSameHosts : Match::kNone;
  }
  return found != Match::kNone && age < kSettleTime ? Match::kTooSoon : found;
}

/// Only a guess gives way.
bool can_share_client(const Call& newcomer, const Call& call) {
  const mt_address& client = call.media().main_flow().client_address();
  return std::ranges::all_of(newcomer.media().flows(), [&](const auto& flow) {
    return KeyEqual()(flow->client_address(), client) ||
           (flow->role().client_rule == MT_CLIENT_BY_GUESS && !flow->is_zoom() &&
            KeyEqual()(flow->far_address(), client));
  });
}

}  // namespace

bool same_hosts(const Flow& a, const Flow& b) {
  return KeyEqual()(a.key().address[0], b.key().address[0]) &&
         KeyEqual()(a.key().address[1], b.key().address[1]);
}

Match match(const Call& newcomer, const Call& call, Timestamp now, bool final) {
  if (!can_share_client(newcomer, call) || !call.media().has_room() ||
      (call.signalled() != nullptr && call.signalled()->has_ended())) {
    return Match::kNone;
  }
  const Duration age = final ? Duration::max() : now - newcomer.start();
  return (newcomer.media().main_flow().is_zoom() ? zoom_match : rtp_match)(newcomer, call, age);
}

bool is_second_path(const Stream& stream, const Call& newcomer, const Call& call) {
  return call.media().has_room() && can_share_client(newcomer, call) &&
         std::ranges::any_of(call.media().streams(), [&](const auto& earlier) {
           const SequenceTracker& numbers = earlier->sequence();
           const bool comes_next = numbers.step_to(stream.first_sequence(), {}, {}).numbers > 0 &&
                                   earlier->last_arrival() <= stream.start();
           return continues_numbers(stream, *earlier) &&
                  share_a_socket(stream.flow(), earlier->flow()) &&
                  (comes_next || numbers.is_missing(stream.first_sequence()));
         });
}

}  // namespace mediatap
