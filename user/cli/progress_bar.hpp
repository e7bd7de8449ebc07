#pragma once

#include <chrono>
#include <optional>

namespace mediatap {

/// A bar on standard error, if that is a terminal and the work takes over half a second.
class ProgressBar {
 public:
  explicit ProgressBar(const char* unit = "packets");
  ProgressBar(ProgressBar&&) = delete;
  ~ProgressBar() { erase(); }

  /// `share` is empty if the total is not known.
  void show(std::optional<double> share, std::uint64_t count);
  /// Before anything else is written to the terminal.
  void erase();

 private:
  const char* unit_;
  bool enabled_;
  bool visible_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace mediatap
