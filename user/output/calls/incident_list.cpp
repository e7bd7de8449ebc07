#include "output/calls/incident_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/calls/call_facts.hpp"
#include "output/text/escape.hpp"
#include "output/text/readable.hpp"

namespace mediatap {

std::string IncidentList::Entry::words() const {
  return for_terminal(summary) + (place.empty() ? "" : fmt::format(" ({})", place));
}

const IncidentList::Entry& IncidentList::add(Timestamp time, const IncidentEvent& event) {
  const std::string id(event.incident_id);
  return entries_[id] = {id,
                         event.start_time,
                         event.start_time + from_seconds(event.duration_s),
                         time,
                         !event.ended,
                         std::string(event.summary),
                         place_of(event)};
}

void IncidentList::forget_before(Timestamp time) {
  std::erase_if(entries_, [=](const auto& entry) { return entry.second.heard < time; });
}

void IncidentList::follow_step(Duration step) {
  for (auto& [id, entry] : entries_) {
    entry.heard += step;
  }
}

std::vector<const IncidentList::Entry*> IncidentList::listed() const {
  std::vector<const Entry*> all;
  all.reserve(entries_.size());
  for (const auto& [id, entry] : entries_) {
    all.push_back(&entry);
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const Entry* one) { return std::pair(one->is_open, one->start); });
  return all;
}

std::string IncidentList::text() const {
  std::string out;
  for (const Entry* entry : listed()) {
    out += fmt::format("\nIncident, {} UTC, {}\n  {}\n", readable_time(entry->start),
                       readable_duration(to_seconds(entry->end - entry->start)), entry->words());
  }
  return out;
}

}  // namespace mediatap
