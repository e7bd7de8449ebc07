#pragma once

#include <algorithm>
#include <array>

#include "events/field_types.hpp"
#include "mediatap/stream.h"

namespace mediatap {

/// Finds one kind of header extension by how its values behave. The identifiers are negotiated in
/// signalling that the monitor cannot read (RFC 8285, section 5).
///
/// A `Trial` has the element's `kSize`, and an `add()` that is true once the values have proved it.
template <class Trial>
class LearnedElement {
 public:
  /// The element's value, once it is known which one that is. `facts` go to the trials.
  Maybe<std::uint32_t> read(const mt_rtp_elements& elements, const auto&... facts) {
    for (const std::uint32_t element : elements.by_size[Trial::kSize - 1]) {
      const auto id = static_cast<std::uint8_t>(element >> 24);
      const std::uint32_t value = element & 0xff'ffff;
      if (id != 0 && id_ == 0 && trial_of(id).add(value, facts...)) {
        id_ = id;
      }
      if (id != 0 && id == id_) {
        return value;
      }
    }
    return std::nullopt;
  }
  bool is_known() const { return id_ != 0; }

 private:
  struct Candidate {
    std::uint8_t id = 0;
    Trial trial;
  };

  Trial& trial_of(std::uint8_t id) {
    auto found = std::ranges::find(candidates_, id, &Candidate::id);
    if (found == candidates_.end()) {
      found = candidates_.begin() + next_++ % candidates_.size();
      *found = {.id = id};
    }
    return found->trial;
  }

  std::uint8_t id_ = 0;
  std::uint8_t next_ = 0;
  std::array<Candidate, 4> candidates_{};
};

}  // namespace mediatap
