#include <spdlog/spdlog.h>

#include "capture/live/clsact_filter.hpp"
#include "cli/commands.hpp"

namespace mediatap {

int run_cleanup(const Options& /*options*/) {
  const std::size_t stale = remove_stale_filters();
  spdlog::log(stale > 0 ? spdlog::level::info : spdlog::level::debug,
              "removed {} filters that a killed mediatap had left", stale);
  return 0;
}

}  // namespace mediatap
