#include "analysis/assessment.hpp"

namespace mediatap {

Timestamp Assessment::start_of(const Trace& trace) const {
  return last_weighed - (troubles.second() - trace.first + 1) * 1s;
}

std::vector<Trace> Assessment::take_evidence() {
  std::vector<Trace> traces = troubles.take_traces();
  for (const Trace& trace : traces) {
    if (const Timestamp from = start_of(trace); trace.is_proven) {
      spans.add({from, from + (std::ssize(trace.figures) - 1) * 1s});
    }
  }
  return traces;
}

std::vector<Text> Assessment::incident_ids() const {
  std::vector<Text> ids;
  if (site) {
    for (const auto& incident : site->membership.all) {
      if (incident->last_reported) {
        ids.push_back(incident->id.text());
      }
    }
  }
  return ids;
}

}  // namespace mediatap
