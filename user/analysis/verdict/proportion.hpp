/// How bad and how long, against the length of the call. docs/metrics.md has the rule as a table.
#pragma once

#include "analysis/verdict/verdict.hpp"

namespace mediatap {

/// Sets the findings, the main one first, with the troubled time and the grade that they add up to.
void weigh_troubles(const TroubleLog& log, double duration_s, Verdict& verdict);

}  // namespace mediatap
