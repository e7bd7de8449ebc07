#include "analysis/site/load_meter.hpp"

#include <algorithm>
#include <utility>

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {
namespace {

/// Bounds the work for a server that very many connections share, such as a resolver.
constexpr std::size_t kMostAtOneServer = 64;
/// Between a connection's first packet on the two links, with a queue between them.
constexpr Duration kLongestCrossing = 1s;

/// Who opened a connection does not say who is local: a backup may be fetched from outside.
std::size_t local_end(const mt_flow_key& key, const mt_flow_role& role) {
  if (role.client_rule == MT_CLIENT_BY_SYN || role.client_rule == MT_CLIENT_BY_SERVICE_PORT) {
    const std::size_t other = 1 - role.client_end;
    if (!Address(key.address[role.client_end]).is_private() &&
        Address(key.address[other]).is_private()) {
      return other;
    }
  }
  return role.client_end;
}

}  // namespace

void LoadMeter::on_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  const Bytes sent{flow.sent[0].ip_bytes, flow.sent[1].ip_bytes};
  const auto entry = counted_.try_emplace(KeyHash()(key)).first;
  const Bytes before = std::exchange(entry->second, sent);
  if (removed) {
    counted_.erase(entry);
  }
  if (sent == before || flow.role.both_local != 0 || flow.outside_nat != 0) {
    return;
  }
  const Bytes bytes{excess(sent[0], before[0]), excess(sent[1], before[1])};
  const std::size_t local = local_end(key, flow.role);
  if (!gateway_.has_uplinks()) {
    loads_.front().add(key.address[local], bytes[local], bytes[1 - local]);
  } else if (key.uplink != 0) {
    outside_.push_back({key, flow.role, flow.first_ns, bytes});
  } else if (auto& alike = inside_[FarEnd(key, 1 - local)]; alike.size() < kMostAtOneServer) {
    alike.push_back({key.address[local], key.port[local], flow.first_ns});
  }
}

/// A NAT mostly keeps the port. Where it does not, the two entries began together.
void LoadMeter::add_outside(const Outside& flow) {
  LinkLoad& load = loads_[flow.key.uplink];
  for (const std::size_t own : {0, 1}) {
    const auto found = inside_.find(FarEnd(flow.key, 1 - own));
    if (found == inside_.end()) {
      continue;
    }
    const auto distance = [&](const InsideEnd& end) {
      return std::pair(end.port != flow.key.port[own],
                       abs(from_unix_ns(end.first_ns) - from_unix_ns(flow.first_ns)));
    };
    const InsideEnd& twin = *std::ranges::min_element(found->second, {}, distance);
    if (distance(twin) < std::pair(true, kLongestCrossing)) {
      if (!KeyEqual()(twin.address, flow.key.address[own])) {
        gateway_.learn(flow.key.address[own]);
      }
      return load.add(twin.address, flow.bytes[own], flow.bytes[1 - own]);
    }
  }
  mt_flow_role role = flow.role;
  gateway_.name_client(flow.key, role);
  const std::size_t own = local_end(flow.key, role);
  load.add(flow.key.address[own], flow.bytes[own], flow.bytes[1 - own]);
}

void LoadMeter::close_second(Timestamp now, bool last,
                             const std::function<void(UplinkNumber, LinkEvent)>& publish) {
  std::ranges::for_each(outside_, [this](const Outside& flow) { add_outside(flow); });
  outside_.clear();
  inside_.clear();
  for (std::size_t i = 0; i < loads_.size(); ++i) {
    const auto uplink = static_cast<UplinkNumber>(i);
    const auto shaped_bps = uplink != 0 ? gateway_.uplink(uplink).shaped_bps() : std::nullopt;
    if (auto event = loads_[i].close_second(now, last, shaped_bps)) {
      publish(uplink, *std::move(event));
    }
  }
}

}  // namespace mediatap
