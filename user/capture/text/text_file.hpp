#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace mediatap {

struct TextLine {
  std::size_t number = 0;  ///< from 1
  std::string text;        ///< UTF-8, trimmed
};

/// The lines of text as people save it: UTF-8, -16 or -32, with or without a byte-order mark, and
/// with any line ending. Blank lines and comments are left out.
std::vector<TextLine> split_lines(std::string_view bytes);

/// Trimmed, and with spaces for the marks that editors and web pages leave and that nobody sees.
std::string visible_text(std::string line);

/// Whether a trimmed line is empty, or starts with `#`, `;` or `//`.
bool is_blank_or_comment(std::string_view line);

/// Gives `take` a file's content, part by part, unless it has more than `largest_mib`.
/// `what` names its purpose in an error, as in "the address list".
void read_in_parts(const std::string& path, std::string_view what, std::size_t largest_mib,
                   const std::function<void(std::string_view)>& take);

/// The content of a file of at most 16 MiB.
std::string read_small_file(const std::string& path, std::string_view what);

}  // namespace mediatap
