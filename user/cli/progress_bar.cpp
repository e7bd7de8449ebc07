#include "cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <utility>

namespace mediatap {

using namespace std::chrono_literals;

ProgressBar::ProgressBar(const char* unit)
    : unit_(unit),
      enabled_(isatty(STDERR_FILENO) != 0),
      next_(std::chrono::steady_clock::now() + 500ms) {}

void ProgressBar::show(std::optional<double> share, std::uint64_t count) {
  constexpr std::size_t kWidth = 40;
  if (!enabled_ || std::chrono::steady_clock::now() < next_) {
    return;
  }
  next_ = std::chrono::steady_clock::now() + 100ms;
  visible_ = true;
  const std::string bar =
      share ? fmt::format("[{:{}}] {:3.0f}%  ",
                          std::string(static_cast<std::size_t>(*share * kWidth), '#'), kWidth,
                          *share * 100)
            : "";
  // The cursor stays at the line's start, so that a warning overwrites the bar.
  fmt::print(stderr, "{}{} {}\x1b[K\r", bar, count, unit_);
}

void ProgressBar::erase() {
  if (std::exchange(visible_, false)) {
    std::fputs("\x1b[K", stderr);
  }
}

}  // namespace mediatap
