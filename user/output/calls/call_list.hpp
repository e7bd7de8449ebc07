#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "events/event.hpp"
#include "output/calls/evidence_list.hpp"
#include "output/calls/incident_list.hpp"
#include "output/calls/kept_call.hpp"

namespace mediatap {

/// Keeps each call's latest event, with its alerts and its codecs, and the incidents. It judges
/// nothing.
class CallList final : public EventSink {
 public:
  struct Alert {
    Timestamp start;
    Maybe<Timestamp> end;
    std::string problem;
    std::string side;
    std::string words;
  };

  struct Entry {
    std::string id;
    Maybe<KeptCall> call;
    std::vector<Alert> alerts;  ///< without those that were withdrawn
    std::set<std::string> codecs;
    EvidenceList evidence;
  };

  void write(Timestamp time, const Event& event) override;

  /// Each has its `call`. Equals are in the order of their starts.
  std::vector<const Entry*> worst_first() const;
  const IncidentList& incidents() const { return incidents_; }
  /// All of them, for a terminal.
  std::string text() const;

 private:
  Entry& entry_of(Text id);
  void add(Timestamp time, const AlertEvent& event);

  std::map<std::string, Entry, std::less<>> entries_;
  IncidentList incidents_;
};

}  // namespace mediatap
