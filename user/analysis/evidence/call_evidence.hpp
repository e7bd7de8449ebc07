#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"
#include "analysis/measure/placement.hpp"

namespace mediatap {

/// Turns each second of one call into symptoms. docs/metrics.md explains each kind of evidence.
class CallEvidence {
 public:
  Symptoms weigh(const CallReading& call, AlertThresholds thresholds, Placement placement = {});

 private:
  EvidenceMemory memory_;
};

}  // namespace mediatap
