#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "output/delivery/destination.hpp"

namespace mediatap {

/// Where formatted events go.
class LineOutput {
 public:
  virtual ~LineOutput() = default;
  /// `line` ends in a newline.
  virtual void write(std::string_view line) = 0;
  virtual void flush() = 0;
};

/// Never drops a line: it waits for a slow reader, and throws if it cannot write.
class BlockingOutput final : public LineOutput {
 public:
  /// Takes any name that Destination does, and replaces a file.
  explicit BlockingOutput(const std::string& name);

  void write(std::string_view line) override;
  void flush() override;

 private:
  Destination destination_;
  std::string pending_;
};

}  // namespace mediatap
