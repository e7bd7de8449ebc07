#pragma once

#include "analysis/measure/direction.hpp"
#include "mediatap/flow.h"

namespace mediatap {

/// What is known of where a connection's two ends are.
struct Placement {
  static Placement of(const mt_flow_role& role) {
    return {role.both_local != 0, role.client_rule == MT_CLIENT_BY_GUESS};
  }

  /// Measurements take the client for local and the other end for far. This is the side to name,
  /// given what is really known of them.
  Side correct(Side measured) const {
    if (both_local) {
      return Side::kLan;
    }
    return is_guessed ? Side::kUnknown : measured;
  }
  bool hides_sides() const { return is_guessed && !both_local; }

  bool both_local = false;
  bool is_guessed = false;  ///< which end is the client
};

}  // namespace mediatap
