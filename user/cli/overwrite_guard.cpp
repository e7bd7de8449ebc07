#include "cli/overwrite_guard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "capture/files/capture_file.hpp"
#include "cli/usage/usage_error.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

bool is_same(const fs::path& a, const fs::path& b) {
  std::error_code unused;
  return fs::equivalent(a, b, unused);
}

/// What else lies in a folder, such as the last run's output, is not read and may be replaced.
bool is_capture_in(const fs::path& folder, const fs::path& file) {
  std::error_code unused;
  return std::ranges::any_of(fs::directory_iterator(folder, unused),
                             [&](const fs::path& entry) { return is_same(entry, file); }) &&
         is_capture_file(file);
}

}  // namespace

void refuse_to_overwrite(const std::string& output, const std::vector<std::string>& inputs) {
  const fs::path target = output == "-" ? "/dev/stdout" : output;
  if (std::error_code unused; !fs::is_regular_file(target, unused)) {
    return;
  }
  for (const std::string& input : inputs) {
    if (is_same(input == "-" ? "/dev/stdin" : input, target) || is_capture_in(input, target)) {
      throw UsageError(fmt::format("writing {} would overwrite the input {}", output, input));
    }
  }
}

}  // namespace mediatap
