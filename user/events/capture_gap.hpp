#pragma once

#include "events/time.hpp"

namespace mediatap {

/// The sensor itself is missing packets. What that does to a call's numbers is nobody's fault.
struct CaptureGap {
  Timestamp since;  ///< calls that start later have missed nothing
  /// False where the link has only fallen silent, which a quiet one does too.
  bool is_certain = true;
};

}  // namespace mediatap
