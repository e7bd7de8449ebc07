#include "capture/text/line_splitter.hpp"

#include <algorithm>

namespace mediatap {

void LineSplitter::split(std::string_view text) {
  while (!text.empty()) {
    const auto end =
        std::ranges::find_if(text, [](char one) { return one == '\r' || one == '\n'; });
    const std::string_view piece(text.begin(), end);
    line_.text += piece.substr(0, longest_ - line_.text.size());
    follows_return_ = follows_return_ && piece.empty();
    if (end == text.end()) {
      return;
    }
    if (*end == '\r' || !follows_return_) {
      take_(line_);
      line_.text.clear();
      ++line_.number;
    }
    follows_return_ = *end == '\r';
    text.remove_prefix(piece.size() + 1);
  }
}

void LineSplitter::finish() {
  split(decoder_.finish());
  if (!line_.text.empty()) {
    line_.is_ended = false;
    take_(line_);
  }
}

}  // namespace mediatap
