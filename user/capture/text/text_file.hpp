#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mediatap {

struct TextLine {
  std::size_t number = 0;  ///< from 1
  std::string text;        ///< UTF-8, trimmed
};

/// The lines of text as people save it: UTF-8, -16 or -32, with or without a byte-order mark, and
/// with any line ending. Blank lines and lines that start with `#`, `;` or `//` are left out.
std::vector<TextLine> split_lines(std::string_view bytes);

/// A small file's content. `what` names its purpose in an error, as in "the address list".
std::string read_small_file(const std::string& path, std::string_view what);

}  // namespace mediatap
