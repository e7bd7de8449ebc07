#include "output/text/scatter_plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace mediatap {

std::string scatter_plot(const std::vector<std::pair<double, double>>& points) {
  constexpr std::size_t kColumns = 66;
  constexpr std::size_t kRows = 16;
  if (points.empty()) {
    return "  no packet is that long\n";
  }
  using Point = std::pair<double, double>;
  const auto [first, last] = std::ranges::minmax(points, {}, &Point::first);
  const auto [lowest, highest] = std::ranges::minmax(points, {}, &Point::second);
  const auto place = [](double value, double low, double high, std::size_t cells) {
    return high > low ? static_cast<std::size_t>(std::lround((value - low) / (high - low) *
                                                             static_cast<double>(cells - 1)))
                      : 0;
  };
  std::vector<std::string> rows(kRows);
  for (const auto& [seconds, value] : points) {
    std::string& row = rows[kRows - 1 - place(value, lowest.second, highest.second, kRows)];
    const std::size_t column = place(seconds, first.first, last.first, kColumns);
    row.resize(std::max(row.size(), column + 1), ' ');
    row[column] = '*';
  }
  std::string out;
  for (std::size_t row = 0; row < kRows; ++row) {
    const bool edge = row == 0 || row + 1 == kRows;
    out += fmt::format("{:>11} |{}\n",
                       edge ? fmt::format("{:.0f}", (row == 0 ? highest : lowest).second) : "",
                       rows[row]);
  }
  return out + fmt::format("{:>13}{:->{}}\n{:>14}{:>{}.1f} s\n", "+", "", kColumns, "0",
                           last.first - first.first, kColumns - 3);
}

}  // namespace mediatap
