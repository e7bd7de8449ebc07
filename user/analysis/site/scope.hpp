/// The narrowest place that explains both who is hit and who is spared.
#pragma once

#include <vector>

#include "analysis/site/witness.hpp"
#include "events/prefix.hpp"

namespace mediatap {

using Witnesses = std::vector<const Witness*>;

struct Scope {
  Text name;  ///< empty if none explains it
  Maybe<Prefix> network;
  Text service;
  /// Nobody elsewhere has a call, so a wider or a narrower scope would explain it too.
  bool is_ambiguous = false;

  bool operator==(const Scope&) const = default;
};

struct Outbreak {
  Witnesses hit;
  Scope scope;
};

bool has_three_clients(const Witnesses& witnesses);

/// None, if the calls that are hit are too few or are scattered among many that are spared.
std::vector<Outbreak> find_outbreaks(Side side, const Witnesses& hit, const Witnesses& spared);

}  // namespace mediatap
