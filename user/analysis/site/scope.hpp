/// The narrowest place that explains both who is hit and who is spared.
#pragma once

#include <vector>

#include "analysis/site/call_status.hpp"
#include "events/prefix.hpp"

namespace mediatap {

using CallStatuses = std::vector<const CallStatus*>;

struct Scope {
  Text name;  ///< empty if none explains it
  Maybe<Prefix> network;
  Text service;
  /// Nobody elsewhere has a call, so a wider or a narrower scope would explain it too.
  bool is_ambiguous = false;

  bool operator==(const Scope&) const = default;
};

struct Cluster {
  CallStatuses hit;
  Scope scope;
};

bool has_three_clients(const CallStatuses& calls);
/// That of more than half of them.
Place common_place(Side side, const CallStatuses& hit);

/// None, if the calls that are hit are too few or are scattered among many that are spared.
std::vector<Cluster> find_clusters(Side side, const CallStatuses& hit, const CallStatuses& spared);

}  // namespace mediatap
