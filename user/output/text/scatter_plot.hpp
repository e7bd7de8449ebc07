#pragma once

#include <string>
#include <vector>

namespace mediatap {

/// Values against seconds, as text that fits 80 columns.
std::string scatter_plot(const std::vector<std::pair<double, double>>& points);

}  // namespace mediatap
