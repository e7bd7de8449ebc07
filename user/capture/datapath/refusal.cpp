#include "capture/datapath/refusal.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <charconv>
#include <utility>

namespace mediatap {
namespace {

constexpr std::pair kOldestLinux{6, 1};

bool is_too_old(std::string_view release) {
  std::pair version{0, 0};
  const char* end = release.end();
  const char* dot = std::from_chars(release.begin(), end, version.first).ptr;
  return dot != end && std::from_chars(dot + 1, end, version.second).ec == std::errc() &&
         version < kOldestLinux;
}

}  // namespace

/// The reason is the last line before the verifier's statistics.
std::string verifiers_reason(std::string_view message) {
  const std::size_t end = message.rfind("\nprocessed ");
  if (end == std::string_view::npos) {
    return "";
  }
  message = message.substr(0, end);
  return std::string(message.substr(message.rfind('\n') + 1));
}

std::string explain_refusal(int error, std::string_view release, std::string_view reason) {
  if (error == ENOMEM) {
    return "there is no memory for the BPF maps; lower --max-flows and --max-streams";
  }
  if (error == ENOSYS) {
    return "this kernel was built without BPF (CONFIG_BPF_SYSCALL)";
  }
  if (is_too_old(release)) {
    return fmt::format("the BPF programs need Linux {}.{}, and this is {}", kOldestLinux.first,
                       kOldestLinux.second, release);
  }
  if (!reason.empty()) {
    return fmt::format(
        "the kernel's verifier refused the BPF programs (\"{}\"; --verbose shows its log)", reason);
  }
  return error == EPERM ? "BPF is forbidden here, as by a container or a security policy"
                        : "the kernel refused the BPF programs (--verbose shows why)";
}

}  // namespace mediatap
