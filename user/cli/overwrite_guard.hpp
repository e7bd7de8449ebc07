#pragma once

#include <string>
#include <vector>

namespace mediatap {

/// Throws UsageError if `output` is one of the inputs, or a capture in a folder among them. "-" is
/// the file behind standard output or input.
void refuse_to_overwrite(const std::string& output, const std::vector<std::string>& inputs);

}  // namespace mediatap
