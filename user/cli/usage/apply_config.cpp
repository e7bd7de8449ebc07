#include "cli/usage/apply_config.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "capture/text/text_file.hpp"
#include "cli/usage/config_file.hpp"
#include "cli/usage/usage_error.hpp"
#include "mediatap/lines.hpp"
#include "output/text/escape.hpp"

namespace mediatap {
namespace {

CLI::Option* find_option(CLI::App& command, const std::string& key) {
  return key == "help" || key == "config" ? nullptr : command.get_option_no_throw("--" + key);
}

void require_known(CLI::App& root, const Setting& setting) {
  const auto commands = root.get_subcommands([&](CLI::App* command) {
    return setting.section.empty() || command->get_name() == setting.section;
  });
  if (commands.empty()) {
    throw UsageError(fmt::format("{}: {}: its section [{}] names no command", setting.place,
                                 setting.key, setting.section));
  }
  if (std::ranges::none_of(commands,
                           [&](CLI::App* command) { return find_option(*command, setting.key); })) {
    throw UsageError(fmt::format("{}: unknown key \"{:.60}\"", setting.place, setting.key));
  }
}

/// A service's working directory means nothing to whoever wrote its configuration.
std::string beside(const std::string& config_path, const std::string& value) {
  const bool is_path = value != "-" && !value.starts_with("tcp:") && !value.starts_with("unix:");
  return is_path ? (std::filesystem::path(config_path).parent_path() / value).string() : value;
}

void apply(CLI::Option& option, const Setting& setting, const std::string& path) {
  const bool is_list = option.get_expected_max() > 1;
  const bool is_flag = option.get_expected_max() == 0;
  if (setting.value.empty() || setting.value.find('\0') != std::string::npos) {
    throw CLI::ValidationError("it needs a value");
  }
  if (!is_utf8(setting.value)) {
    throw CLI::ValidationError("its value is not UTF-8; save the file as UTF-8 or UTF-16");
  }
  if (!is_list && option.count() > 0) {
    throw CLI::ValidationError("it is set twice");
  }
  if (is_flag &&
      !std::set<std::string>{"true", "false", "yes", "no", "on", "off", "1", "0"}.contains(
          CLI::detail::to_lower(setting.value))) {
    throw CLI::ValidationError(fmt::format("\"{}\" is neither true nor false", setting.value));
  }
  const bool is_path = option.get_type_name() == "FILE" || option.get_type_name() == "FOLDER";
  if (setting.key == "names") {
    for (const std::string& one : CLI::detail::split(setting.value, ',')) {
      option.add_result(beside(path, std::string(trimmed(one))));
    }
  } else if (is_list) {
    std::string words = setting.value;
    std::ranges::replace_if(
        words, [](char letter) { return letter == ' ' || letter == '\t'; }, ',');
    option.add_result(words);
  } else {
    option.add_result(is_path ? beside(path, setting.value) : setting.value);
  }
  option.run_callback();
}

}  // namespace

void apply_config(CLI::App& root, CLI::App& command, const std::string& path, bool needs_links) {
  const auto given = command.get_options([](CLI::Option* option) { return option->count() > 0; });
  const std::vector<Setting> settings =
      parse_config(read_small_file(path, "the configuration"), path);
  // Of the settings of one key, those with the highest rank apply. Zero never does.
  const std::string& name = command.get_name();
  const bool is_doctor = name == "doctor";
  const bool is_list = name == "calls" || name == "phones";
  const bool uses_history = is_list || name == "serve" || name == "notify" || name == "import";
  const auto rank_of = [&](const Setting& setting) {
    if (setting.section == "monitor" && command.get_name() != "monitor") {
      const bool is_link =
          setting.key == "interface" || setting.key == "mirror" || setting.key == "wan";
      // The doctor checks what the service will do. The others only borrow its links.
      if (is_doctor && (is_link || setting.key == "hook")) {
        return 3;
      }
      const bool is_history = setting.key.starts_with("history") && uses_history;
      // What is imported must be hidden as the rest of the history is.
      const bool is_privacy =
          name == "import" && (setting.key.starts_with("anonymize") || setting.key == "names");
      return (needs_links && is_link) || is_history || is_privacy ? 1 : 0;
    }
    if (setting.section.empty()) {
      // There these say what to write, and here they would be filters.
      const bool is_filter =
          (is_list && setting.key == "sensor") || (name == "report" && setting.key == "service");
      return is_filter || (is_list && setting.key == "format") ? 0 : 2;
    }
    return setting.section == command.get_name() ? 4 : 0;
  };
  std::map<std::string, int> highest;
  for (const Setting& setting : settings) {
    require_known(root, setting);
    highest[setting.key] = std::max({highest[setting.key], rank_of(setting), 1});
  }
  for (const Setting& setting : settings) {
    CLI::Option* option = find_option(command, setting.key);
    if (option == nullptr || rank_of(setting) < highest[setting.key] ||
        std::ranges::count(given, option) > 0) {
      continue;
    }
    try {
      apply(*option, setting, path);
    } catch (const CLI::Error& error) {
      const std::string prefix = option->get_name() + ": ";
      const std::string_view cause = error.what();
      throw UsageError(fmt::format("{}: {}: {}", setting.place, setting.key,
                                   cause.substr(cause.starts_with(prefix) ? prefix.size() : 0)));
    }
  }
}

}  // namespace mediatap
