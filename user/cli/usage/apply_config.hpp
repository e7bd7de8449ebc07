#pragma once

#include <string>

namespace CLI {
class App;
}

namespace mediatap {

/// Gives the command's options their values from the file, unless the command line has.
/// If it `needs_links`, it takes those of [monitor] unless it is given its own.
void apply_config(CLI::App& root, CLI::App& command, const std::string& path, bool needs_links);

}  // namespace mediatap
