#pragma once

#include <string>

namespace CLI {
class App;
}

namespace mediatap {

/// Gives the command's options their values from the file, unless the command line has.
void apply_config(CLI::App& root, CLI::App& command, const std::string& path);

}  // namespace mediatap
