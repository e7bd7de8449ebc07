#pragma once

#include <stdexcept>

namespace mediatap {

/// The command was called wrongly. It ends the program with status 2.
class UsageError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace mediatap
