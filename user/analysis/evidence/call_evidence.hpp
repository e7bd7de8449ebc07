#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"
#include "analysis/evidence/places/place_evidence.hpp"
#include "analysis/measure/placement.hpp"
#include "analysis/measure/sparse.hpp"

namespace mediatap {

/// Turns each second of one call into symptoms. docs/metrics.md explains each kind of evidence.
class CallEvidence {
 public:
  Symptoms weigh(const CallReading& call, AlertThresholds thresholds, Placement placement = {},
                 const Pbx& pbx = {});
  const PlaceEvidence& places() const { return *places_; }

 private:
  EvidenceMemory memory_;
  Sparse<PlaceEvidence> places_;
};

}  // namespace mediatap
