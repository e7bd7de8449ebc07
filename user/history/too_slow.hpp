#pragma once

#include <stdexcept>

namespace mediatap {

/// The question is too large to answer in time.
class TooSlow : public std::runtime_error {
 public:
  TooSlow() : runtime_error("the search took too long; narrow its time, or name a client") {}
};

}  // namespace mediatap
