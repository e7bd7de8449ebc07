#pragma once

#include <charconv>

#include "events/field_types.hpp"

namespace mediatap {

/// Some seconds in a row that have counted against a call, with the figures that they were judged
/// by.
struct EvidenceEvent {
  Text call_id;
  Text problem;
  Text side;
  Text direction;
  Count age = 0;
  Text figures;

  static void fields(auto& e, auto&& field) {
    field("call_id", e.call_id, "The call.");
    field("problem", e.problem, "Named as in `alert`.");
    field("side", e.side, "The same.");
    field("direction", e.direction, "The same.");
    field("age_seconds", e.age, "How long before `timestamp` the first of its seconds began.");
    field("figures", e.figures,
          "A number for each second, with spaces between: percent for loss, and else "
          "milliseconds.");
  }
};

/// Of a field that has them with spaces between. It stops at what is none.
inline std::vector<double> numbers_in(Text text) {
  std::vector<double> numbers;
  for (double number = 0; !text.empty(); numbers.push_back(number)) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || !(number >= 0 && number < 1e15)) {
      break;
    }
    text = Text(end + (end != text.end() ? 1 : 0), text.end());
  }
  return numbers;
}

}  // namespace mediatap
