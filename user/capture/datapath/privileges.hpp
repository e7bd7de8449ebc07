#pragma once

#include <string>

namespace mediatap {

/// Those of CAP_BPF, CAP_PERFMON and CAP_NET_ADMIN that this process lacks, joined by commas.
std::string missing_bpf_capabilities();

/// Throws an error that names the missing capabilities, if there are any.
void require_bpf_capabilities();

}  // namespace mediatap
