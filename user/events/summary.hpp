/// A call's sentence.
#pragma once

#include <span>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// A shaper must be the narrowest point, so that the queue forms where it can be managed.
inline constexpr double kShapedShare = 0.9;

/// One problem of a call, in the names that events use.
struct Complaint {
  Text problem;
  Text side;
  Text direction;
  double figure = 0;  ///< percent for loss, and milliseconds for latency and jitter
  double seconds = 0;
  bool is_queueing = false;  ///< jitter whose figure is how long packets waited
  Text place;
};

/// "inside the local network (LAN)", or with a place "in the gateway itself (LAN)".
Text place_words(Text side, Text place = {});
/// " from the client", " to the client", or nothing.
Text way_words(Text direction);
/// "12% packet loss to the client".
std::string problem_words(const Complaint& complaint);
/// "12% packet loss to the client for 8 s, outside the local network (WAN)".
std::string complaint_words(const Complaint& complaint);
/// The opening of a call's sentence, without a full stop. `complaints` has the main cause first.
std::string verdict_words(Text verdict, std::span<const Complaint> complaints);
/// "42 s", "5 min 3 s".
std::string readable_duration(double seconds);
/// "850 kbit/s", "1.4 Mbit/s".
std::string rate_words(Maybe<double> bits_per_second);

}  // namespace mediatap
