#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "capture/text/utf8_decoder.hpp"

namespace mediatap {

/// Cuts UTF-8, -16 or -32 with any line ending into lines, part by part, holding only one line.
class LineSplitter {
 public:
  struct Line {
    std::size_t number = 1;
    std::string text;
    bool is_ended = true;  ///< false for a last line without a line ending
  };
  using Take = std::function<void(const Line&)>;

  /// Of a longer line, `take` gets the first `longest` bytes.
  explicit LineSplitter(Take take, std::size_t longest = std::string::npos)
      : take_(std::move(take)), longest_(longest) {}

  void feed(std::string_view bytes) { split(decoder_.decode(bytes)); }
  void finish();

 private:
  void split(std::string_view text);

  Take take_;
  std::size_t longest_;
  Utf8Decoder decoder_;
  Line line_;
  bool follows_return_ = false;
};

}  // namespace mediatap
