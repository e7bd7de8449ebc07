#pragma once

#include "output/delivery/line_output.hpp"

namespace mediatap::test {

struct StringOutput final : LineOutput {
  void write(std::string_view line) override { text += line; }
  void flush() override {}

  std::string text;
};

}  // namespace mediatap::test
