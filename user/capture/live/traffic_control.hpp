/// What is already on an interface's TC hooks.
#pragma once

#include "capture/live/attachment.hpp"

namespace mediatap {

/// "clsact", "ingress", or empty if there is neither.
std::string ingress_qdisc(unsigned interface_index);
/// Classic filters, in the clsact or ingress qdisc.
std::size_t count_filters(unsigned interface_index, Way way);

}  // namespace mediatap
