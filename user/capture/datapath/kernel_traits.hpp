/// What the running kernel can do. It is asked, because its version does not tell.
#pragma once

#include <cstddef>
#include <optional>

namespace mediatap {

/// From Linux 6.6's <linux/bpf.h>, which is newer than Debian 12's.
inline constexpr unsigned kTcxIngress = 46;
inline constexpr unsigned kTcxEgress = 47;

/// Both ways together. Empty if the kernel has no TCX, or will not say.
std::optional<std::size_t> count_tcx_programs(unsigned interface_index);
bool kernel_has_tcx();

/// Whether its verifier refuses a word at an odd address, as on processors that cannot read one.
bool kernel_demands_alignment();

}  // namespace mediatap
