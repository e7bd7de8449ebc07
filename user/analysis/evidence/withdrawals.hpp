/// What explains a symptom away.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// Two symptoms of one problem and side merge. So the rules about missing numbers run before the
/// evidence of each direction is added, or they would take that with them. Places are
/// found between the last two rounds.
enum class Round : std::uint8_t { kAfterGaps, kAfterDirections, kAfterAll };

/// Runs the rules of that round, in their order.
void withdraw(Round round, const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms);

}  // namespace mediatap
