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
  Maybe<Timestamp> last_reported;  ///< empty until it is announced
  bool is_ripe = false;            ///< the other calls have had time to show whether they are hit
  bool has_changed = false;
  bool has_ended = false;
  Place place = Place::kNone;
  UplinkNumber uplink = 0;
};

}  // namespace mediatap
