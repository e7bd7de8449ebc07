#include "events/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "events/place.hpp"
#include "events/problem.hpp"

namespace mediatap {

Text place_words(Text side, Text place) {
  if (const PlaceTraits* known = place_named(place)) {
    return known->words;
  }
  if (side == "lan") {
    return "inside the local network (LAN)";
  }
  return side == "wan" ? "outside the local network (WAN)"
                       : "on a side that the evidence does not show";
}

Text way_words(Text direction) {
  if (direction.empty()) {
    return "";
  }
  return direction == "up" ? " from the client" : " to the client";
}

std::string problem_words(const Complaint& complaint) {
  const ProblemTraits* problem = problem_named(complaint.problem);
  if (problem == nullptr) {
    return "a problem";
  }
  const Text way = way_words(complaint.direction);
  if (complaint.is_queueing) {
    return fmt::format("{:.0f} ms of queueing delay{}", complaint.figure, way);
  }
  return fmt::format(fmt::runtime(problem->phrase), fmt::arg("figure", complaint.figure),
                     fmt::arg("way", way),
                     fmt::arg("on_the_way", way.empty() ? "" : fmt::format(" on the way{}", way)));
}

std::string complaint_words(const Complaint& complaint) {
  return fmt::format("{} for {}, {}", problem_words(complaint),
                     readable_duration(std::max(complaint.seconds, 1.0)),
                     place_words(complaint.side, complaint.place));
}

std::string verdict_words(Text verdict, std::span<const Complaint> complaints) {
  if (complaints.empty()) {
    return "Good: no problem found";
  }
  const Complaint& main = complaints.front();
  // A fault on the other side is somebody else's to mend, and a break is what people remember.
  const auto is_break = [](const Complaint& one) {
    const ProblemTraits* problem = problem_named(one.problem);
    return problem != nullptr && problem->is_total;
  };
  const auto other = std::ranges::find_if(complaints, [&](const Complaint& one) {
    return (one.side != main.side && one.side != "unknown") || (is_break(one) && !is_break(main));
  });
  return fmt::format("{}: {}{}", verdict == "bad" ? "Bad" : "Poor", complaint_words(main),
                     other == complaints.end() ? "" : "; also " + complaint_words(*other));
}

std::string rate_words(Maybe<double> bits_per_second) {
  if (!bits_per_second) {
    return "an unknown rate";
  }
  return *bits_per_second < 999'500 ? fmt::format("{:.0f} kbit/s", *bits_per_second / 1e3)
                                    : fmt::format("{:.1f} Mbit/s", *bits_per_second / 1e6);
}

std::string readable_duration(double seconds) {
  const long whole = std::lround(seconds);
  return whole < 60 ? fmt::format("{} s", whole)
                    : fmt::format("{} min {} s", whole / 60, whole % 60);
}

}  // namespace mediatap
