#include "capture/datapath/privileges.hpp"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

namespace mediatap {
namespace {

bool has_capability(int capability) {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> sets{};
  return syscall(SYS_capget, &header, sets.data()) == 0 &&
         (sets.at(CAP_TO_INDEX(capability)).effective & CAP_TO_MASK(capability)) != 0;
}

}  // namespace

std::string missing_bpf_capabilities() {
  if (has_capability(CAP_SYS_ADMIN) && has_capability(CAP_NET_ADMIN)) {
    return "";
  }
  std::string missing;
  // CAP_PERFMON is what lets a program compare pointers and index packets by a variable.
  for (const auto& [capability, name] :
       {std::pair(CAP_BPF, "CAP_BPF"), std::pair(CAP_PERFMON, "CAP_PERFMON"),
        std::pair(CAP_NET_ADMIN, "CAP_NET_ADMIN")}) {
    if (!has_capability(capability)) {
      missing += (missing.empty() ? "" : ", ") + std::string(name);
    }
  }
  return missing;
}

void require_bpf_capabilities() {
  if (const std::string missing = missing_bpf_capabilities(); !missing.empty()) {
    throw std::runtime_error("missing privileges to load BPF programs: run as root, or grant " +
                             missing);
  }
}

}  // namespace mediatap
