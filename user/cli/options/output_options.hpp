#pragma once

#include <string>
#include <vector>

namespace mediatap {

struct OutputOptions {
  std::string destination = "-";
  std::string format;
  std::vector<std::string> events;
  std::string sensor;

  /// `sensor`, or else the host's name.
  std::string sensor_name() const;
  bool is_terminal() const;
  bool is_table() const { return format == "table" || (format.empty() && is_terminal()); }
};

}  // namespace mediatap
