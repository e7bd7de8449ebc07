#pragma once

#include <optional>
#include <vector>

#include "cli/options.hpp"

namespace mediatap {

/// Empty if help or the version was asked for, and has been printed. Throws UsageError.
std::optional<Options> parse_command_line(const std::vector<std::string>& arguments);

}  // namespace mediatap
