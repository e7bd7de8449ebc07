#pragma once

#include <CLI/CLI.hpp>
#include <span>

#include "cli/options.hpp"

namespace mediatap {

struct Command {
  const char* name;
  const char* purpose;
  void (*add_options)(CLI::App& app, Options& options);
};

/// In the order of the help.
std::span<const Command> command_table();

}  // namespace mediatap
