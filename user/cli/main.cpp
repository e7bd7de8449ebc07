#include <spdlog/spdlog.h>

#include <csignal>
#include <map>

#include "cli/commands.hpp"
#include "cli/logging.hpp"
#include "cli/usage/command_line.hpp"
#include "cli/usage/help.hpp"
#include "pipeline/memory.hpp"

int main(int argc, char** argv) {
  using namespace mediatap;
  prefer_huge_pages();
  set_up_logging();
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit is then an error like a full disk
  try {
    const auto options = parse_command_line({argv + 1, argv + argc});
    if (!options) {
      return 0;
    }
    if (options->verbose) {
      spdlog::set_level(spdlog::level::debug);
    }
    const std::map<std::string, int (*)(const Options&)> commands{
        {"analyze", run_analyze},   {"doctor", run_doctor},
        {"monitor", run_monitor},   {"capture", run_capture},
        {"inspect", run_inspect},   {"report", run_report},
        {"top", run_top},           {"schema", run_schema},
        {"simulate", run_simulate}, {"p4-entries", run_p4_entries},
        {"cleanup", run_cleanup},   {"calls", run_calls},
        {"import", run_import},     {"serve", run_serve},
        {"phones", run_phones},     {"notify", run_notify},
    };
    return commands.at(options->command)(*options);
  } catch (const std::exception& error) {
    spdlog::error("{}", with_next_step(error, argc > 1 ? argv[1] : ""));
    return dynamic_cast<const UsageError*>(&error) != nullptr ? 2 : 1;
  }
}
