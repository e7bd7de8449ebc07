#pragma once

#include "analysis/site/scope.hpp"
#include "events/call_id.hpp"

namespace mediatap {

/// One trouble that several clients share. It keeps no list of its calls: they point to it.
struct Incident {
  CallId id;
  Side side;
  Timestamp start;
  Timestamp last_hit;
  Problem problem = Problem::kLoss;
  Scope scope;
  Maybe<Congestion> congestion;
  Count calls_affected = 0;
  Count calls_spared = 0;
  std::size_t most_at_once = 0;
  int narrower_s = 0;  ///< in a row, in which the trouble that is left had a narrower scope
  Timestamp last_found;
  Maybe<Timestamp> last_written;  ///< empty until it is announced
  bool is_ripe = false;
  bool has_changed = false;
  bool has_ended = false;

  /// Without its summary and its network, which are not its own to lend.
  IncidentEvent event() const;
};

/// Compares all calls each second, and writes the incidents.
class IncidentTracker {
 public:
  /// Whether it has any use for the calls that never had a symptom, other than their number.
  bool wants_all() const { return wants_all_; }
  void add(Witness witness) { witnesses_.push_back(std::move(witness)); }
  /// For each call that is under way, whether or not it was added.
  void count_call() { ++calls_; }
  void close_second(Timestamp now, bool last, EventSink& sink);

 private:
  void compare_calls(Side side, bool has_all, Timestamp now);
  /// `is_clear`: the other calls have had time to show whether they are hit.
  void follow(Side side, const Outbreak& outbreak, std::size_t spared, bool is_clear,
              Timestamp now);
  static void write(Incident& incident, Timestamp now, EventSink& sink);

  std::vector<Witness> witnesses_;
  Count calls_ = 0;
  bool wants_all_ = false;
  std::vector<std::shared_ptr<Incident>> open_;
};

}  // namespace mediatap
