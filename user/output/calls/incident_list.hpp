#pragma once

#include <map>
#include <string>

#include "events/site_events.hpp"

namespace mediatap {

/// Keeps what the views show of each incident's latest event.
class IncidentList {
 public:
  struct Entry {
    std::string id;
    Timestamp start;
    Timestamp end;
    Timestamp heard;
    bool is_open = false;
    std::string summary;
    std::string place;

    /// Its sentence and its addresses, for a terminal.
    std::string words() const;
  };

  const Entry& add(Timestamp time, const IncidentEvent& event);
  void forget_before(Timestamp time);
  /// The clock has been set by this much.
  void follow_step(Duration step);
  /// The open ones first, and then the latest.
  std::vector<const Entry*> listed() const;
  /// All of them, for a terminal.
  std::string text() const;

 private:
  std::map<std::string, Entry> entries_;
};

}  // namespace mediatap
