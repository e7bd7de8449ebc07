#include "analysis/evidence/symptoms.hpp"

#include <algorithm>

namespace mediatap {

Symptom loss_symptom(const LossWindow& window, Direction direction, bool beyond) {
  Symptom symptom{.problem = Problem::kLoss,
                  .side = beyond ? side_beyond(direction) : side_before(direction),
                  .value = window.share(beyond).percent(),
                  .direction = direction,
                  .beyond_monitor = beyond,
                  .seconds = seconds_with_loss(window, beyond)};
  for (std::size_t age = 0; age < LossWindow::kSeconds; ++age) {
    symptom.packets[age] = window.second(age).share(beyond);
  }
  return symptom;
}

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

void Symptoms::take_figures(Side side, const Symptoms& other) {
  for (const Problem problem : kProblems) {
    const std::size_t index = index_of(problem, side);
    measured_[index] = other.measured_[index];
    harmless_[index] = other.harmless_[index];
    highest_harmless_[problem][side] = other.highest_harmless_[problem][side];
  }
  loss_[side] = other.loss_[side];
}

Figures Symptoms::figures() const {
  Figures figures{};
  for (const Problem problem : kProblems) {
    for (const Side side : kSides) {
      if (const Symptom* symptom = of(problem, side)) {
        figures[problem][side] = static_cast<float>(symptom->value);
      } else if (harmless_[index_of(problem, side)]) {
        figures[problem][side] = highest_harmless_[problem][side];
      }
    }
  }
  return figures;
}

const Symptom* Symptoms::of(Problem problem, Side side) const {
  const auto found = std::ranges::find_if(
      found_, [=](const Symptom& one) { return one.problem == problem && one.side == side; });
  return found == found_.end() ? nullptr : &*found;
}

}  // namespace mediatap
