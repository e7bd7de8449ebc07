/// Figures as people read them. What is not known is a dash.
#pragma once

#include <string>

#include "events/summary.hpp"

namespace mediatap {

std::string readable(Maybe<double> value, int decimals);
std::string readable(Maybe<Count> value);
/// "850k", "1.4M".
std::string readable_rate(Maybe<double> bits_per_second);
/// "14:03:59", in UTC.
std::string readable_time(Timestamp time);

}  // namespace mediatap
