#include "cli/usage/command_line.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <set>
#include <stdexcept>
#include <vector>

#include "cli/usage/apply_config.hpp"
#include "cli/usage/command_table.hpp"
#include "cli/usage/help.hpp"
#include "cli/usage/option_types.hpp"

namespace mediatap {
namespace {

void add_options(const Command& command, CLI::App& app, Options& options) {
  command.add_options(app, options);
  app.preparse_callback([&app](std::size_t /*arguments*/) {
    app.description(app.get_description() + "\n\n" + examples_of(app.get_name()));
  });
  app.footer("");
  start_group(app, "Options");
  app.add_option("--config", options.config_file,
                 "Read options from this file; the command line wins")
      ->type_name("FILE");
  app.add_flag("-v,--verbose", options.verbose, "Say more on standard error");
}

/// The package's unit sets it. A line in the configuration would not reach those who have edited
/// theirs.
double default_output_megabytes() {
  const char* text = std::getenv("MEDIATAP_OUTPUT_SIZE");
  if (text != nullptr && !between(0, 1e9)(std::string(text)).empty()) {
    throw UsageError("MEDIATAP_OUTPUT_SIZE must be a number of megabytes");
  }
  return text == nullptr ? 0 : std::strtod(text, nullptr);
}

}  // namespace

std::optional<Options> parse_command_line(const std::vector<std::string>& arguments) {
  Options options{.arguments = arguments};
  options.service.output_megabytes = default_output_megabytes();
  CLI::App root("A passive monitor of real-time media.\n\n" + examples_of(""), "mediatap");
  root.footer("mediatap help COMMAND shows its examples and options.");
  root.set_version_flag("--version", "mediatap " MEDIATAP_VERSION);
  root.require_subcommand(0, 1);
  root.get_formatter()->column_width(34);
  std::vector<std::string> names;
  for (const Command& command : command_table()) {
    root.add_subcommand(command.name, command.purpose);
    names.emplace_back(command.name);
  }
  const std::vector<std::string> words = checked_words(arguments, names);
  // The options of all commands take as long to declare as 10,000 packets to analyse. So those that
  // are not on the command line wait until a configuration, which may have their keys, is read.
  const auto add_options_of = [&](bool is_named) {
    for (const Command& command : command_table()) {
      if ((std::ranges::count(words, command.name) > 0) == is_named) {
        add_options(command, *root.get_subcommand(command.name), options);
      }
    }
  };
  add_options_of(true);
  try {
    root.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    root.exit(request);
    return std::nullopt;
  } catch (const CLI::ExtrasError& error) {
    const auto chosen = root.get_subcommands();
    std::vector<std::string> known;
    for (const CLI::Option* option : (chosen.empty() ? root : *chosen.front()).get_options()) {
      known.push_back(option->get_name());
    }
    const std::vector<std::string> extras = root.remaining(true);
    throw UsageError(error.what() + suggestion(extras.empty() ? "" : extras.front(), known));
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  if (root.get_subcommands().empty()) {
    throw UsageError("a command is required");
  }
  options.command = root.get_subcommands().front()->get_name();
  if (constexpr auto kPackages = "/etc/mediatap/mediatap.conf";
      (options.command == "calls" || options.command == "phones" || options.command == "serve" ||
       options.command == "notify") &&
      options.config_file.empty() && options.history.path.empty() && options.fleet.empty() &&
      access(kPackages, F_OK) == 0) {
    options.config_file = kPackages;
  }
  const bool names_history = !options.history.path.empty();
  const bool names_fleet = !options.fleet.empty();
  if (names_history && names_fleet) {
    throw UsageError("give --history or --fleet, and not both");
  }
  if (!options.config_file.empty()) {
    // With nothing else to look at, a command looks at the service's links.
    const bool needs_links = options.command == "doctor" ||
                             (options.command == "top" && isatty(STDIN_FILENO) != 0) ||
                             (options.command == "capture" && options.analyze.inputs.empty());
    add_options_of(false);
    apply_config(root, *root.get_subcommands().front(), options.config_file, needs_links);
  }
  if (names_history) {
    options.fleet.clear();
  }
  std::set<std::string> named;
  std::erase_if(options.link.watch.uplinks,
                [&](const std::string& name) { return !named.insert(name).second; });
  if (named.size() >= MT_MAX_LINKS) {
    throw UsageError(fmt::format("--wan takes at most {} links", MT_MAX_LINKS - 1));
  }
  return options;
}

}  // namespace mediatap
