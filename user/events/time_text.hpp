#pragma once

#include "events/field_types.hpp"

namespace mediatap {

enum class Zone { kUtc, kLocal };

/// RFC 3339, where a space may stand for the T, and the seconds and the zone may be left out. For
/// the years 1970 to 2110.
Maybe<Timestamp> parse_time(Text text, Zone if_left_out);

}  // namespace mediatap
