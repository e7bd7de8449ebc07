#include "output/formats/cell.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "output/text/escape.hpp"

namespace mediatap {

/// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
void put_cell(TextBuffer& cell, Text raw) {
  std::string text = for_terminal(raw);
  if (!text.empty() && Text("=+-@").find(text[0]) != Text::npos) {
    text.insert(text.begin(), '\'');
  }
  if (text.find_first_of(",\";") == std::string::npos) {
    return cell.put(text);
  }
  cell.put('"');
  for (const char character : text) {
    cell.put(character == '"' ? Text("\"\"") : Text(&character, 1));
  }
  cell.put('"');
}

void put_cell(TextBuffer& cell, const std::vector<Text>& items) {
  const bool are_words =
      std::ranges::none_of(items, [](Text one) { return one.find(' ') != Text::npos; });
  put_cell(cell, Text(fmt::format("{}", fmt::join(items, are_words ? " " : " | "))));
}

}  // namespace mediatap
