#pragma once

#include <string>
#include <string_view>

namespace mediatap {

/// The verifier's reason, if this message of libbpf's holds its log. Otherwise empty.
std::string verifiers_reason(std::string_view message);

/// Why the BPF programs did not load, and what to do. `error` is an errno, and `release` is as
/// `uname -r` prints it.
std::string explain_refusal(int error, std::string_view release, std::string_view reason);

}  // namespace mediatap
