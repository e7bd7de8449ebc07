#include "events/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "events/problem.hpp"

namespace mediatap {
namespace {

struct Caveat {
  Text blind_spot;
  Text words;
};

/// Gravest first. The others are too common to be worth a ticket's space.
constexpr auto kCaveats = std::to_array<Caveat>({
    {"media", "its media cannot be read, so only round trips were checked"},
    {"offload", "a flow offload may have hidden its packets, so only round trips were checked"},
    {"capture_drops", "the capture missed packets"},
    {"up_direction", "only what goes to the client was seen"},
    {"down_direction", "only what comes from the client was seen"},
    {"up_loss_beyond", "loss beyond the monitor could not be seen"},
    {"down_loss_beyond", "loss beyond the monitor could not be seen"},
});

std::string complaint_words(const Complaint& complaint) {
  return fmt::format("{} for {}, {}", problem_words(complaint),
                     readable_duration(std::max(complaint.seconds, 1.0)),
                     place_words(complaint.side));
}

}  // namespace

Text place_words(Text side) {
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
  return fmt::format(fmt::runtime(problem->phrase), fmt::arg("figure", complaint.figure),
                     fmt::arg("way", way),
                     fmt::arg("on_the_way", way.empty() ? "" : fmt::format(" on the way{}", way)));
}

std::string verdict_words(Text verdict, std::span<const Complaint> complaints,
                          std::span<const Text> blind_spots) {
  if (complaints.empty()) {
    const auto* caveat = std::ranges::find_if(kCaveats, [&](const Caveat& one) {
      return std::ranges::count(blind_spots, one.blind_spot) > 0;
    });
    return caveat == kCaveats.end() ? "Good: no problem found"
                                    : fmt::format("Good: no problem found, but {}", caveat->words);
  }
  const Complaint& main = complaints.front();
  // A fault on the other side is somebody else's to mend, so it must not go unsaid.
  const auto other = std::ranges::find_if(complaints, [&](const Complaint& one) {
    return one.side != main.side && one.side != "unknown";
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
