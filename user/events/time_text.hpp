#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// RFC 3339, where a space may stand for the T, and the seconds and the zone may be left out, for
/// UTC. For the years 1970 to 2110.
Maybe<Timestamp> parse_time(Text whole);

}  // namespace mediatap
