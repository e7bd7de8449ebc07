#pragma once

#include "cli/options.hpp"
#include "history/archive.hpp"

namespace mediatap {

/// The fleet if one is named, and else the history.
inline std::unique_ptr<Archive> open_archive(const Options& options,
                                             Maybe<Duration> patience = {}) {
  if (options.fleet.empty() && options.history.path.empty()) {
    throw UsageError("name a history with --history FILE, or the fleet with --fleet URL");
  }
  try {
    return options.fleet.empty() ? open_file_archive(options.history.path, patience)
                                 : open_fleet_archive(options.fleet, patience);
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

/// A history that the sensor has yet to make is empty.
inline std::unique_ptr<Archive> open_or_empty(const Options& options, Duration patience) {
  try {
    return open_archive(options, patience);
  } catch (const std::system_error& error) {
    if (error.code().value() != ENOENT) {
      throw;
    }
    return open_file_archive("/dev/null");
  }
}

}  // namespace mediatap
