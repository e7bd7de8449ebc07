#pragma once

#include <string>
#include <vector>

namespace mediatap {

/// One `key = value` line.
struct Setting {
  std::string section;  ///< the command that it is for, or empty for all
  std::string key;      ///< an option's long name
  std::string value;
  std::string place;  ///< `file:line`
};

/// Throws UsageError, naming the file and the line.
std::vector<Setting> parse_config(std::string_view text, const std::string& path);

}  // namespace mediatap
