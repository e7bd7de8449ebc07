#pragma once

#include "history/file/database.hpp"
#include "history/file/rows.hpp"

namespace mediatap {

/// The ends of the calls and incidents that a monitor has left open in `file`. Its sensor is the
/// one that last reported its health there, or else `sensor`.
HistoryRows ends_of_stopped(Database& file, Text sensor);

}  // namespace mediatap
