#include "analysis/call/call_table.hpp"

#include <algorithm>
#include <tuple>

#include "analysis/call/kinship.hpp"
#include "analysis/prefetch.hpp"

namespace mediatap {

CallFlow& CallTable::add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start) {
  auto call = std::make_unique<Call>(context_, directory_, meetings_);
  CallFlow& flow = call->add_flow(key, role, start);
  // Zoom opens several connections to its server before there is a call.
  if (flow.is_zoom()) {
    for (Call* other : directory_.neighbours(flow)) {
      if (other->id().empty() && other->has_room() && other->is_on_main_path(flow) &&
          KeyEqual()(other->main_flow().client_address(), flow.client_address())) {
        other->absorb(*call);
        return flow;
      }
    }
  }
  newcomers_.push_back(call.get());
  (flow.is_zoom() ? zoom_calls_ : rtp_calls_).push_back(std::move(call));
  return flow;
}

Stream& CallTable::add_stream(std::unique_ptr<Stream> stream) {
  Call& call = stream->flow().call();
  Stream& added = call.add_stream(std::move(stream));
  if (!call.is_settled() && !added.flow().is_zoom() && call.streams().size() == 1) {
    for (Call* other : directory_.neighbours(added.flow())) {
      if (is_second_path(added, *other)) {
        other->absorb(call);
        break;
      }
    }
  }
  return added;
}

bool CallTable::tie_to_session(CallFlow& flow, Timestamp time, Timestamp now) {
  Call& call = flow.call();
  const auto [session, ends] = sessions_.match(flow.key(), time);
  if (!session || session.get() == call.session() || !call.may_join(*session)) {
    return session && session.get() == call.session();
  }
  Call* holder = session->call;
  if (holder == nullptr) {
    call.join(session, now);
    return true;
  }
  // A server's one port is in the SDP of all its calls.
  const bool is_named = (ends[0] && ends[1]) || ends[flow.role().client_end] ||
                        std::ranges::any_of(holder->flows(), [&](const auto& other) {
                          return same_hosts(*other, flow);
                        });
  if (!is_named || !call.id().empty() || !holder->has_room() || holder->flows().empty()) {
    return false;
  }
  holder->absorb(call);
  return true;
}

void CallTable::tie_to_sessions(Timestamp now) {
  for (const auto& call : rtp_calls_) {
    if (call->is_dormant() || (call->session() != nullptr && !call->session()->has_ended())) {
      continue;
    }
    for (const auto& stream : call->streams()) {
      if (stream->last_arrival() > now - Call::kActive &&
          tie_to_session(stream->flow(), stream->last_arrival(), now)) {
        break;
      }
    }
  }
}

/// A tick finds nothing in the cache. Each step fetches what the next needs of a later call: its
/// first line, the rest unless it is dormant, and its connections.
void CallTable::fetch_ahead(const Calls& calls, std::size_t index) {
  constexpr std::size_t kFirstLines = 8;
  if (index + kFirstLines < calls.size()) {
    prefetch<1>(calls[index + kFirstLines].get());
  }
  if (index + 2 < calls.size() && !calls[index + 2]->is_dormant()) {
    prefetch<sizeof(Call) - sizeof(DelayLog)>(calls[index + 2].get());
  }
  if (index + 1 < calls.size() && !calls[index + 1]->is_dormant()) {
    for (const auto& flow : calls[index + 1]->flows()) {
      prefetch<128>(flow.get());
    }
  }
}

void CallTable::wake_all() {
  for (const Calls* calls : {&rtp_calls_, &zoom_calls_}) {
    std::ranges::for_each(*calls, &Call::wake);
  }
}

void CallTable::place_newcomers(Timestamp now, bool last) {
  std::erase_if(newcomers_, [&](Call* call) {
    if (!call->is_settled() && !call->flows().empty()) {
      place(*call, now, last);
    }
    return call->is_settled() || call->flows().empty();
  });
}

void CallTable::remove_empty() {
  for (Calls* calls : {&rtp_calls_, &zoom_calls_}) {
    std::erase_if(*calls, [](const auto& call) { return call->flows().empty(); });
  }
}

/// Of several calls that could take it, the closest kin does, and then the nearest in time.
void CallTable::place(Call& newcomer, Timestamp now, bool last) {
  const bool final = last || std::ranges::any_of(newcomer.flows(), &CallFlow::is_removed);
  Call* best = nullptr;
  std::tuple<Kinship, Duration> best_rank{Kinship::kNone, Duration::max()};
  for (Call* call : directory_.neighbours(newcomer.main_flow())) {
    if (!call->is_settled() && call->start() >= newcomer.start()) {
      continue;  // it will look at this one
    }
    Kinship found = kinship(newcomer, *call, now, final);
    if (found != Kinship::kNone && !call->is_settled()) {
      found = final ? Kinship::kNone : Kinship::kTooSoon;
    }
    if (const std::tuple rank(found, -abs(call->start() - newcomer.start())); rank > best_rank) {
      best = call;
      best_rank = rank;
    }
  }
  if (best == nullptr) {
    newcomer.settle();
  } else if (std::get<Kinship>(best_rank) != Kinship::kTooSoon) {
    best->absorb(newcomer);
  }
}

}  // namespace mediatap
