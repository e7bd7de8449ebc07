#pragma once

#include <algorithm>

#include "capture/files/byte_source.hpp"
#include "output/delivery/line_output.hpp"

namespace mediatap::test {

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(Bytes bytes) : rest_(bytes) {}

  std::size_t read(std::span<std::uint8_t> into) override {
    const Bytes part = rest_.first(into.size()).bytes();
    std::ranges::copy(part, into.begin());
    rest_ = rest_.from(part.size());
    return part.size();
  }

 private:
  ByteView rest_;
};

struct NoOutput final : LineOutput {
  void write(std::string_view /*line*/) override {}
  void flush() override {}
};

}  // namespace mediatap::test
