#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// Empty for a period so short that a single packet would decide the rate.
inline Maybe<double> per_second(Count count, Duration period) {
  return period >= 100ms ? Maybe<double>(static_cast<double>(count) / to_seconds(period))
                         : std::nullopt;
}

inline Maybe<double> bit_rate(Count bytes, Duration period) {
  return per_second(bytes * 8, period);
}

/// Empty where there is nothing to divide by.
inline Maybe<double> ratio(Count part, Count whole) {
  return whole > 0 ? Maybe<double>(static_cast<double>(part) / static_cast<double>(whole))
                   : std::nullopt;
}

/// `a - b`, or zero where that would be negative.
inline Count excess(Count a, Count b) { return a > b ? a - b : 0; }

}  // namespace mediatap
