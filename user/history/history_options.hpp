#pragma once

#include <optional>
#include <string>

namespace mediatap {

/// The bounds belong to the file. One that is named here replaces the file's.
struct HistoryOptions {
  /// Those of a new file.
  static constexpr double kUsualDays = 30;
  static constexpr double kUsualMegabytes = 1000;

  std::string path;
  std::optional<double> days;
  std::optional<double> megabytes;
};

}  // namespace mediatap
