#include "output/calls/evidence_list.hpp"

#include <algorithm>
#include <numeric>

#include "output/text/json_builder.hpp"

namespace mediatap {

void EvidenceList::add(Timestamp time, const EvidenceEvent& event) {
  constexpr Count kOldestS = 86'400;
  Run run{std::string(event.problem), std::string(event.side),
          std::chrono::round<std::chrono::seconds>(time) -
              static_cast<std::int64_t>(std::min(event.age, kOldestS)) * 1s,
          numbers_in(event.figures)};
  const auto last = std::find_if(runs_.rbegin(), runs_.rend(), [&](const Run& one) {
    return one.problem == run.problem && one.side == run.side;
  });
  if (last != runs_.rend() && last->end() == run.start) {
    last->figures.insert(last->figures.end(), run.figures.begin(), run.figures.end());
  } else if (!run.figures.empty()) {
    runs_.push_back(std::move(run));
  }
}

void EvidenceList::withdraw(Text problem, Text side, Timestamp since) {
  std::erase_if(runs_, [&](const Run& run) {
    return run.problem == problem && run.side == side && run.end() > since;
  });
}

void EvidenceList::write(JsonBuilder& json, std::size_t most_points) const {
  std::vector<const Run*> shown;
  std::size_t seconds = 0;
  for (const Run& run : runs_) {
    shown.push_back(&run);
    seconds += run.figures.size();
  }
  std::ranges::stable_sort(shown, std::greater(),
                           [](const Run* run) { return run->figures.size(); });
  shown.resize(std::min(shown.size(), most_points));
  std::ranges::stable_sort(shown, {}, &Run::start);
  const std::size_t step = seconds / most_points + 1;
  json.list(shown, [&](const Run* run) {
    json.object([&] {
      json.member("problem", run->problem);
      json.member("side", run->side);
      json.member("start", run->start);
      json.member("end", run->end());
      json.key("figures").array([&] {
        for (std::span rest(run->figures); !rest.empty();) {
          const auto some = rest.first(std::min(step, rest.size()));
          json.value(std::reduce(some.begin(), some.end()) / static_cast<double>(some.size()));
          rest = rest.subspan(some.size());
        }
      });
    });
  });
}

}  // namespace mediatap
