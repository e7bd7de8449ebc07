#pragma once

#include <algorithm>
#include <deque>

#include "events/field_types.hpp"

namespace mediatap {

/// The time that a capture or a log has reached, by which its history ages. It takes three
/// different seconds to vouch for one, so a stray packet or line has no say.
class InputTime {
 public:
  /// `now` is the system's clock. What lies beyond it cannot have happened.
  explicit InputTime(Timestamp now) : now_(now) {}

  /// The time of an event about a call.
  void add(Timestamp time) {
    const auto is_near = [&](Timestamp other) { return abs(time - other) < 1s; };
    if (time <= now_ && std::ranges::none_of(latest_, is_near)) {
      latest_.push_back(time);
      if (latest_.size() > kWitnesses) {
        latest_.pop_front();
      }
    }
  }

  Maybe<Timestamp> reached() const {
    return latest_.size() == kWitnesses ? Maybe<Timestamp>(std::ranges::min(latest_))
                                        : std::nullopt;
  }

 private:
  static constexpr std::size_t kWitnesses = 3;

  Timestamp now_;
  std::deque<Timestamp> latest_;
};

}  // namespace mediatap
