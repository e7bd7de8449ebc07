#include "analysis/call/legs/legs.hpp"

#include <algorithm>
#include <cstdlib>

namespace mediatap {
namespace {

/// What a relay holds at once.
constexpr int kMostInRelay = 64;
/// More calls with one SSRC are a load test's.
constexpr std::size_t kMostNamesakes = 8;

Address sender_of(const Stream& stream) {
  return Address(stream.key().flow.address[stream.key().sender_end]);
}
Address receiver_of(const Stream& stream) {
  return Address(stream.key().flow.address[1 - stream.key().sender_end]);
}

/// Where `--local-networks` lacks the PBX, a telephone's leg seems to leave the site.
bool may_be_inner(const Flow& flow) {
  return flow.is_inside() || (flow.key().uplink == 0 && Address(flow.far_address()).is_private());
}

bool may_be_outer(const Flow& flow) {
  return flow.key().uplink != 0 ||
         (flow.role().both_local == 0 && flow.role().client_rule != MT_CLIENT_BY_GUESS);
}

/// A recorder that passes a camera's stream on makes no call of the two.
bool is_free(const Call& call) {
  return !call.is_dormant && call.is_settled() && !call.media().flows().empty() &&
         call.inner_leg() == nullptr && call.outer_leg() == nullptr && call.service() != "rtsp";
}

bool is_running_voice(const Stream& stream, Timestamp now) {
  return stream.media() == MT_MEDIA_AUDIO && now - stream.last_arrival() < CallMedia::kActive;
}

/// The telephone, and the PBX's address on the outer leg.
struct Ends {
  Address telephone;
  Address pbx;
};

Maybe<Ends> ends_if_relayed(const Stream& inner, const Stream& outer) {
  const Step step =
      inner.sequence().step_to(outer.sequence().highest(), {}, outer.sequence().highest_arrival());
  if (std::abs(step.numbers) > kMostInRelay || &inner.path() == &outer.path()) {
    return std::nullopt;
  }
  const bool is_known = outer.flow().role().client_rule != MT_CLIENT_BY_GUESS;
  const bool is_inner_ahead = step.numbers != 0 ? step.numbers < 0 : step.waited > 0s;
  const bool goes_up = is_known ? outer.direction() == Direction::kUp : is_inner_ahead;
  const Ends ends = goes_up ? Ends{sender_of(inner), sender_of(outer)}
                            : Ends{receiver_of(inner), receiver_of(outer)};
  // A PBX on the gateway has one address inside and another on the uplink.
  const bool meet =
      ends.pbx == (goes_up ? receiver_of(inner) : sender_of(inner)) || outer.key().flow.uplink != 0;
  const bool may_be_client =
      inner.flow().is_inside() || ends.telephone == Address(inner.flow().client_address());
  return meet && may_be_client ? Maybe<Ends>(ends) : std::nullopt;
}

}  // namespace

bool is_outer_leg(const Flow& outer, const Flow& inner) {
  const auto is_known = [](const Flow& flow) {
    return flow.role().client_rule != MT_CLIENT_BY_GUESS;
  };
  return is_known(outer) && is_known(inner) && may_be_outer(outer) && inner.key().uplink == 0 &&
         !KeyEqual()(inner.client_address(), outer.client_address()) &&
         (inner.is_inside() || KeyEqual()(inner.far_address(), outer.client_address()));
}

void name_client_by_route(Call& call, const Session& session) {
  const Flow& main = call.media().main_flow();
  const bool is_open = main.is_inside() || main.role().client_rule == MT_CLIENT_BY_GUESS;
  if (!session.sip || !is_open || main.role().client_rule == MT_CLIENT_BY_ROUTE) {
    return;
  }
  // Where nothing says what is local, only a hop to the outside makes the others inside.
  const bool is_placed = main.role().both_local != 0 || session.route.outside() != nullptr ||
                         session.route.local_party();
  if (const auto client = is_placed ? session.route.client_of(main.key()) : std::nullopt) {
    call.name_client(*client, main.is_inside());
  }
}

void tie_by_numbers(std::span<const std::unique_ptr<Call>> calls, Timestamp now) {
  using Candidates = boost::container::small_vector<std::pair<Call*, const Stream*>, 1>;
  KeyMap<std::uint64_t, Candidates> inner_streams;
  const auto for_each_voice = [&](bool (*may_be)(const Flow&), auto&& visit) {
    for (const auto& call : calls) {
      if (!is_free(*call) || !may_be(call->media().main_flow())) {
        continue;
      }
      for (const auto& stream : call->media().streams()) {
        if (is_running_voice(*stream, now)) {
          visit(*call, *stream);
        }
      }
    }
  };
  for_each_voice(may_be_inner, [&](Call& call, const Stream& stream) {
    if (Candidates& alike = inner_streams[stream.key().ssrc]; alike.size() < kMostNamesakes) {
      alike.emplace_back(&call, &stream);
    }
  });
  if (inner_streams.empty()) {
    return;
  }
  for_each_voice(may_be_outer, [&](Call& outer, const Stream& stream) {
    const auto found = inner_streams.find(stream.key().ssrc);
    if (found == inner_streams.end() || !is_free(outer)) {
      return;
    }
    const auto is_relayed = [&](const auto& one) {
      return is_free(*one.first) && ends_if_relayed(*one.second, stream);
    };
    if (std::ranges::count_if(found->second, is_relayed) == 1) {
      const auto& [inner, its_stream] = *std::ranges::find_if(found->second, is_relayed);
      const Ends ends = *ends_if_relayed(*its_stream, stream);
      inner->name_client(ends.telephone, true);
      outer.name_client(ends.pbx, false);
      inner->tie_to(outer, true);
    }
  });
}

void tie_to_trunk(const SignalledCall& telephone) {
  Call* inner = telephone.carrier;
  Call* outer = telephone.trunk->carrier;
  if (inner == nullptr || outer == nullptr || !is_free(*inner) || !is_free(*outer)) {
    return;
  }
  name_client_by_route(*inner, telephone.session);
  name_client_by_route(*outer, telephone.trunk->session);
  if (is_outer_leg(outer->media().main_flow(), inner->media().main_flow())) {
    inner->tie_to(*outer, false);
  }
}

Call* running_outer_leg(const Call& call) {
  Call* outer = call.outer_leg();
  return outer != nullptr && !outer->id().empty() &&
                 is_outer_leg(outer->media().main_flow(), call.media().main_flow())
             ? outer
             : nullptr;
}

bool is_behind_pbx(const Call& call) {
  const bool may_have_leg = call.state().way_out->outer_leg ||
                            (call.signalled() != nullptr && call.signalled()->may_have_trunk);
  const Flow& main = call.media().main_flow();
  return running_outer_leg(call) != nullptr || (may_have_leg && main.role().both_local != 0);
}

}  // namespace mediatap
