#include "analysis/gateway/gateway.hpp"

namespace mediatap {
namespace {

constexpr Duration kTimeout = 30s;
/// A packet's two sightings may be read this far apart.
constexpr Duration kTimeToFindTwin = 200ms;
/// After a tie, packets still leave that entered before it.
constexpr Duration kTimeToSettle = 1500ms;
constexpr std::size_t kMostHeld = 256;
constexpr std::size_t kMostOwnAddresses = 64;
/// Bounds the work for a connection that finds no twin among very many.
constexpr std::size_t kMostCompared = 2048;

}  // namespace

void Gateway::on_media(const mt_media_record& record) {
  if (record.header.flow.uplink != 0) {
    return on_outside(record);
  }
  if (record.header.role.both_local != 0) {
    local_ssrcs_.try_emplace(record.ssrc);
  } else {
    on_inside(record);
  }
  measure_(record);
}

void Gateway::on_inside(const mt_media_record& record) {
  const mt_record_header& header = record.header;
  Inside& flow = inside_[header.flow];
  flow.last_seen = from_unix_ns(header.time_ns);
  if (flow.second.uplink == 0) {
    flow.second.inside_end = header.role.client_end;
  }
  Transit& transit = flow.by_sender[header.sender_end];
  if (header.sender_end == flow.second.inside_end) {
    transit.enter(fingerprint_of(record), flow.last_seen);
  } else {
    transit.leave(fingerprint_of(record), flow.last_seen);
  }
}

void Gateway::on_outside(const mt_media_record& record) {
  const mt_record_header& header = record.header;
  const auto [entry, is_new] = outside_.try_emplace(header.flow);
  Outside& flow = entry->second;
  flow.last_seen = from_unix_ns(header.time_ns);
  if (flow.kind == Outside::Kind::kOwn) {
    return measure_(record);
  }
  if (const auto twin = flow.kind == Outside::Kind::kTwin ? inside_.find(flow.twin) : inside_.end();
      twin != inside_.end()) {
    CrossingSecond& second = twin->second.second;
    if (header.sender_end == flow.own_end) {
      twin->second.by_sender[second.inside_end].leave(fingerprint_of(record), flow.last_seen);
      second.uplink = header.flow.uplink;
    } else {
      twin->second.by_sender[1 - second.inside_end].enter(fingerprint_of(record), flow.last_seen);
    }
    return;
  }
  if (is_new || flow.kind == Outside::Kind::kTwin) {
    flow = {.first_seen = flow.last_seen, .last_seen = flow.last_seen};
    undecided_.push_back(header.flow);
  }
  if (flow.held.size() == kMostHeld) {
    flow.held.erase(flow.held.begin(), flow.held.begin() + kMostHeld / 2);
  }
  flow.held.push_back(record);
  flow.has_sent[header.sender_end] = true;
}

void Gateway::on_uplink_entry(const mt_flow_key& key, const mt_flow& entry, bool removed) {
  mt_flow_role role = entry.role;
  name_client(key, role);
  if (role.client_rule == MT_CLIENT_BY_LOCAL_NETWORK) {
    uplink(key.uplink).on_arrival(from_unix_ns(entry.sent[1 - role.client_end].last_ns));
  }
  if (const auto found = removed ? outside_.find(key) : outside_.end();
      found != outside_.end() && found->second.kind == Outside::Kind::kOwn) {
    outside_.erase(found);
  }
}

void Gateway::tick(Timestamp now, bool is_second, bool has_missed) {
  last_missed_ = has_missed ? now : last_missed_;
  if (!undecided_.empty()) {
    decide(now);
  }
  if (!is_second) {
    return;
  }
  erase_if(inside_, [=](const auto& one) { return now - one.second.last_seen > kTimeout; });
  erase_if(outside_, [=](const auto& one) {
    return one.second.kind == Outside::Kind::kTwin && now - one.second.last_seen > kTimeout;
  });
  for (auto& [key, flow] : inside_) {
    for (const std::size_t end : {0, 1}) {
      const TransitSecond second = flow.by_sender[end].close_second(now);
      // TCP sends again what is lost, and its segments tell of that.
      const bool counts = now - flow.tied_at > kTimeToSettle && key.transport == MT_UDP;
      flow.second.by_sender[end] = counts ? second : TransitSecond();
    }
  }
  local_ssrcs_.clear();
  std::ranges::for_each(uplinks_, &Uplink::close_second);
}

void Gateway::clear() {
  inside_.clear();
  outside_.clear();
  undecided_.clear();
}

void Gateway::decide(Timestamp now) {
  KeyMap<FarEnd, std::vector<std::pair<mt_flow_key, std::uint8_t>>> by_far_end;
  for (const mt_flow_key& key : undecided_) {
    by_far_end.try_emplace(FarEnd(key, 0));
    by_far_end.try_emplace(FarEnd(key, 1));
  }
  for (const auto& [key, flow] : inside_) {
    for (const std::uint8_t end : {0, 1}) {
      if (const auto found = by_far_end.find(FarEnd(key, 1 - end)); found != by_far_end.end()) {
        found->second.emplace_back(key, end);
      }
    }
  }
  std::vector<Candidate> candidates;
  std::erase_if(undecided_, [&](const mt_flow_key& key) {
    Outside& flow = outside_.at(key);
    candidates.clear();
    for (const std::uint8_t own_end : {0, 1}) {
      const auto& alike = by_far_end.at(FarEnd(key, 1 - own_end));
      for (const auto& [inside, end] :
           std::span(alike).first(std::min(alike.size(), kMostCompared))) {
        candidates.push_back({inside, end, own_end});
      }
    }
    if (const Candidate* twin = choose_twin(key, flow, candidates)) {
      tie(key, flow, *twin, now);
    } else if (is_own(key, flow, now)) {
      flow.kind = Outside::Kind::kOwn;
      std::ranges::for_each(std::exchange(flow.held, {}), measure_);
    } else if (now - flow.last_seen > kTimeout) {
      outside_.erase(key);
    } else {
      return false;
    }
    return true;
  });
}

/// Several clients in one meeting get the same packets, so only what a client sends tells them
/// apart.
const Gateway::Candidate* Gateway::choose_twin(const mt_flow_key& key, const Outside& flow,
                                               std::span<const Candidate> candidates) const {
  const auto the_only = [&](auto&& fits) {
    return std::ranges::count_if(candidates, fits) == 1 ? &*std::ranges::find_if(candidates, fits)
                                                        : nullptr;
  };
  mt_flow_role role = flow.held.back().header.role;
  name_client(key, role);
  // Without a NAT, both ends are the same, and either could be the far one.
  const auto has_port = [&](const Candidate& one) {
    const bool is_routed = KeyEqual()(one.key.address[one.inside_end], key.address[one.own_end]);
    return one.key.port[one.inside_end] == key.port[one.own_end] &&
           (!is_routed || one.own_end == role.client_end);
  };
  std::array<std::uint64_t, 2> latest{};
  for (const mt_media_record& record : flow.held) {
    latest[record.header.sender_end] = fingerprint_of(record);
  }
  const auto has_packet = [&](const Candidate& one) {
    return inside_.at(one.key).by_sender[one.inside_end].has_any(
        [&](std::uint64_t fingerprint) { return fingerprint == latest[one.own_end]; });
  };
  // Where nothing leaves, the NAT has no mapping, and the far end may be sending to any port.
  const auto is_left = [&](const Candidate& one) {
    return candidates.size() == 1 && !flow.has_sent[one.own_end] &&
           inside_.at(one.key).second.uplink == 0;
  };
  const Candidate* twin = the_only(has_port);
  twin = twin != nullptr ? twin : the_only(has_packet);
  return twin != nullptr ? twin : the_only(is_left);
}

void Gateway::tie(const mt_flow_key& key, Outside& flow, const Candidate& twin, Timestamp now) {
  Inside& inside = inside_.at(twin.key);
  inside.by_sender = {};
  inside.tied_at = now;
  inside.second.inside_end = twin.inside_end;
  if (inside.second.uplink == 0 || flow.has_sent[twin.own_end]) {
    inside.second.uplink = key.uplink;
  }
  if (!KeyEqual()(twin.key.address[twin.inside_end], key.address[twin.own_end])) {
    learn(key.address[twin.own_end]);
  }
  flow = {.kind = Outside::Kind::kTwin,
          .own_end = twin.own_end,
          .twin = twin.key,
          .last_seen = flow.last_seen};
}

/// What only arrives may be a stranger's, which the firewall drops.
bool Gateway::is_own(const mt_flow_key& key, const Outside& flow, Timestamp now) const {
  mt_flow_role role = flow.held.back().header.role;
  name_client(key, role);
  const bool has_left = (flow.has_sent[0] && flow.has_sent[1]) ||
                        (role.client_rule != MT_CLIENT_BY_GUESS && flow.has_sent[role.client_end]);
  return now - flow.first_seen >= kTimeToFindTwin && !has_missed_lately(now) &&
         (has_left || local_ssrcs_.contains(flow.held.back().ssrc));
}

void Gateway::learn(const mt_address& own) {
  const auto is_it = [&](const mt_address& known) { return KeyEqual()(known, own); };
  if (std::ranges::none_of(own_addresses_, is_it)) {
    if (own_addresses_.size() == kMostOwnAddresses) {
      own_addresses_.erase(own_addresses_.begin());
    }
    own_addresses_.push_back(own);
  }
}

void Gateway::name_client(const mt_flow_key& key, mt_flow_role& role) const {
  if (key.uplink == 0 || role.client_rule <= MT_CLIENT_BY_LOCAL_NETWORK) {
    return;
  }
  for (const mt_address& own : own_addresses_) {
    for (const std::uint8_t end : {0, 1}) {
      if (KeyEqual()(key.address[end], own)) {
        role.client_end = end;
        role.client_rule = MT_CLIENT_BY_LOCAL_NETWORK;
      }
    }
  }
}

const CrossingSecond* Gateway::crossing_of(const mt_flow_key& key) const {
  const auto found = inside_.find(key);
  return found != inside_.end() ? &found->second.second : nullptr;
}

std::vector<mt_flow_key> Gateway::twins_of(const mt_flow_key& inside) const {
  std::vector<mt_flow_key> twins;
  for (const auto& [key, flow] : outside_) {
    if (flow.kind == Outside::Kind::kTwin && KeyEqual()(flow.twin, inside)) {
      twins.push_back(key);
    }
  }
  return twins;
}

bool Gateway::has_missed_lately(Timestamp now) const {
  constexpr Duration kTimeToClear = 5s;
  return now - last_missed_ < kTimeToClear;
}

}  // namespace mediatap
