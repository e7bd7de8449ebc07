#pragma once

#include <string>

#include "events/evidence_event.hpp"

namespace mediatap {

class JsonBuilder;

/// One call's `evidence` events, joined into runs of seconds.
class EvidenceList {
 public:
  void add(Timestamp time, const EvidenceEvent& event);
  /// The receivers have denied what came after that time.
  void withdraw(Text problem, Text side, Timestamp since);
  /// Where there would be too many figures, each is the mean of several, and short runs go.
  void write(JsonBuilder& json, std::size_t most_points) const;

 private:
  struct Run {
    Timestamp end() const { return start + std::ssize(figures) * 1s; }

    std::string problem;
    std::string side;
    Timestamp start;
    std::vector<double> figures;
  };

  std::vector<Run> runs_;
};

}  // namespace mediatap
