#pragma once

#include "analysis/site/incident.hpp"

namespace mediatap {

/// What one second's comparison has found. Calls are numbered in the order in which they were
/// added.
struct SiteFindings {
  /// The call had an alert while so many others did, and so many were fine.
  struct Comparison {
    std::size_t call;
    Count others_troubled;
    Count others_fine;
  };
  /// The incident has hit the call.
  struct Hit {
    std::size_t call;
    std::shared_ptr<const Incident> incident;
  };

  std::vector<Comparison> comparisons;
  std::vector<Hit> hits;
  std::vector<Incident> news;  ///< those that are to be reported, as they then stood
};

/// Compares all calls each second, and follows the incidents.
class IncidentTracker {
 public:
  /// Whether it has any use for the calls that never had a symptom, other than their number.
  bool wants_all() const { return wants_all_; }
  void add(const CallStatus& call) { statuses_.push_back(call); }
  /// For each call that is under way, whether or not it was added.
  void count_call() { ++calls_; }
  SiteFindings close_second(Timestamp now, bool last);

 private:
  void compare_calls(Side side, bool has_all, Timestamp now);
  void find_incidents(Side side, const CallStatuses& hit, const CallStatuses& clean, Timestamp now);
  /// `is_clear`: the other calls have had time to show whether they are hit.
  void follow(Side side, const Cluster& cluster, std::size_t spared, bool is_clear, Timestamp now);
  void report(Incident& incident, Timestamp now);
  std::size_t number_of(const CallStatus* call) const { return call - statuses_.data(); }

  std::vector<CallStatus> statuses_;
  SiteFindings findings_;
  Count calls_ = 0;
  bool wants_all_ = false;
  std::vector<std::shared_ptr<Incident>> open_;
};

}  // namespace mediatap
