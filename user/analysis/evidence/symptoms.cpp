#include "analysis/evidence/symptoms.hpp"

#include <algorithm>

namespace mediatap {

void Symptoms::add(const Symptom& symptom) {
  if (!measure(symptom.problem, symptom.side, symptom.value)) {
    return;
  }
  for (Symptom& known : found_) {
    if (known.problem == symptom.problem && known.side == symptom.side) {
      const Seconds seconds = known.seconds | symptom.seconds;
      known = symptom.value > known.value ? symptom : known;
      known.seconds = seconds;
      return;
    }
  }
  found_.push_back(symptom);
}

const Symptom* Symptoms::of(Problem problem, Side side) const {
  const auto found = std::ranges::find_if(
      found_, [=](const Symptom& one) { return one.problem == problem && one.side == side; });
  return found == found_.end() ? nullptr : &*found;
}

}  // namespace mediatap
