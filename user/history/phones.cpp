#include "history/phones.hpp"

#include "output/formats/json_line.hpp"

namespace mediatap {

std::vector<std::string> find_phones(Archive& archive, const CallQuery& query, bool with_past) {
  std::vector<std::pair<std::ptrdiff_t, std::string>> ranked;
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    const auto* phone = std::get_if<RegistrationEvent>(&event);
    if (phone != nullptr && query.matches(*phone) &&
        (query.sensor.empty() || query.sensor == sensor)) {
      const auto rank =
          std::ranges::find(kRegistrationStates, phone->state) - kRegistrationStates.begin();
      ranked.emplace_back(with_past ? 0 : rank, json_line(time, event, sensor));
    }
  });
  for (const std::string& line : archive.registrations(with_past)) {
    events.read(line);
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& one) { return one.first; });
  std::vector<std::string> lines;
  lines.reserve(ranked.size());
  for (auto& [rank, line] : ranked) {
    lines.push_back(std::move(line));
  }
  return lines;
}

}  // namespace mediatap
