#pragma once

#include <iconv.h>

#include <memory>
#include <string>

namespace mediatap {

/// Turns UTF-8, -16 or -32, with or without a byte-order mark, into UTF-8, part by part.
class Utf8Decoder {
 public:
  /// The result lasts until the next call. What does not convert becomes U+FFFD.
  std::string_view decode(std::string_view part);
  /// What was held back: a text of a few bytes, or half a character.
  std::string_view finish();

 private:
  void choose_encoding();

  bool has_chosen_ = false;
  std::size_t unit_ = 1;
  std::unique_ptr<void, decltype(&iconv_close)> converter_{nullptr, iconv_close};
  std::string held_;
  std::string output_;
};

}  // namespace mediatap
