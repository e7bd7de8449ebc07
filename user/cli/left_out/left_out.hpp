/// Each source file here is linked in place of a part that a CMake option has left out.
#pragma once

#include <stdexcept>
#include <string>

namespace mediatap {

class LeftOut : public std::runtime_error {
 public:
  LeftOut(const std::string& what, const std::string& cmake_option)
      : runtime_error(what + " is left out of this build; use the package, or build with -D" +
                      cmake_option + "=ON") {}
};

}  // namespace mediatap
