#include "analysis/call/directory.hpp"

#include <algorithm>
#include <array>

namespace mediatap {
namespace {

/// Connections on either side, which bounds the work for a new one.
constexpr int kReach = 24;

std::array<std::uint8_t, 2> big_endian(std::uint16_t port) {
  return {static_cast<std::uint8_t>(port >> 8), static_cast<std::uint8_t>(port)};
}

}  // namespace

Directory::Place Directory::place_of(const CallFlow& flow, int own_end) {
  const mt_flow_key& key = flow.key();
  return {key.address[own_end],
          big_endian(flow.is_zoom() ? 0 : key.port[own_end]),
          std::to_array(key.address[1 - own_end].bytes),
          big_endian(key.port[own_end]),
          big_endian(key.port[1 - own_end]),
          key.transport};
}

void Directory::add(CallFlow& flow) {
  flows_.add(flow);
  for (const int end : {0, 1}) {
    if (may_be_client(flow, end)) {
      by_client_[place_of(flow, end)] = &flow;
    }
  }
}

void Directory::remove(const CallFlow& flow) {
  // Both, since its client may have changed ends.
  for (const int end : {0, 1}) {
    by_client_.erase(place_of(flow, end));
  }
  flows_.remove(flow.key());
}

std::vector<Call*> Directory::neighbours(const CallFlow& flow) const {
  std::vector<Call*> calls;
  for (const int end : {0, 1}) {
    if (!may_be_client(flow, end)) {
      continue;
    }
    const Place place = place_of(flow, end);
    const auto walk = [&](auto at, const auto& last) {
      for (int left = kReach; left > 0 && at != last && KeyEqual()(at->first.own, place.own);
           --left, ++at) {
        Call* call = at->second->call;
        if (call != flow.call && at->second->is_zoom() == flow.is_zoom() &&
            std::ranges::count(calls, call) == 0) {
          calls.push_back(call);
        }
      }
    };
    const auto here = by_client_.lower_bound(place);
    walk(here, by_client_.end());
    walk(std::reverse_iterator(here), by_client_.rend());
  }
  return calls;
}

}  // namespace mediatap
