/// Text from users, files and packets stays text wherever it goes.
#pragma once

#include <string>

#include "output/text/text_buffer.hpp"

namespace mediatap {

/// With its quotes. Invalid UTF-8 becomes U+FFFD. `<`, `>` and `&` are escaped as well, so the
/// result is safe inside an HTML script element.
void put_json_string(TextBuffer& out, std::string_view text);

bool is_utf8(std::string_view text);

/// Control characters and invalid UTF-8 become visible `\xNN` escapes.
std::string for_terminal(std::string_view text);

}  // namespace mediatap
