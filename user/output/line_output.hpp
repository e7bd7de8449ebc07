#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "mediatap/descriptor.hpp"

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
  /// "-" is standard output.
  explicit BlockingOutput(const std::string& path);

  void write(std::string_view line) override;
  void flush() override;

 private:
  std::string name_;
  Descriptor file_;
  std::string pending_;
};

}  // namespace mediatap
