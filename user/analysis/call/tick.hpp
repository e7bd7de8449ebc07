#pragma once

namespace mediatap {

/// Why time has been moved on.
struct Tick {
  bool check = false;     ///< a second has passed
  bool report = false;    ///< a reporting interval has passed
  bool last = false;      ///< the input has ended
  bool is_pause = false;  ///< with `last`: only for a while, which a SIP call may outlast
  /// Since the last tick, a record or a table's entry has found no room.
  bool has_missed = false;
};

}  // namespace mediatap
