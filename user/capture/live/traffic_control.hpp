/// What is already on an interface's TC hooks.
#pragma once

#include <vector>

#include "capture/live/attachment.hpp"

namespace mediatap {

/// A classic filter, in the clsact or ingress qdisc.
struct Filter {
  std::uint32_t priority = 0;
  std::uint32_t handle = 0;
  std::string program;  ///< empty unless it is BPF
};

/// "clsact", "ingress", or empty if there is neither.
std::string ingress_qdisc(unsigned interface_index);
/// Whether that qdisc takes its filters from a block that other interfaces may use too.
bool shares_filters(unsigned interface_index);
std::vector<Filter> filters_of(unsigned interface_index, Way way);

}  // namespace mediatap
