/// Reading the text that SIP, RTSP and SDP are made of.
#pragma once

#include <algorithm>
#include <charconv>

#include "events/field_types.hpp"

namespace mediatap {

/// Removes what lies before `mark`, and the mark. Without one, it takes all.
inline Text take_until(Text& rest, char mark) {
  const Text taken = rest.substr(0, rest.find(mark));
  rest.remove_prefix(std::min(taken.size() + 1, rest.size()));
  return taken;
}

inline Text trimmed(Text text) {
  const auto is_blank = [](char one) { return one == ' ' || one == '\t' || one == '\r'; };
  while (!text.empty() && is_blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

inline Text take_line(Text& rest) { return trimmed(take_until(rest, '\n')); }

inline Text take_word(Text& rest) {
  rest = trimmed(rest);
  return take_until(rest, ' ');
}

/// `lower` is in lower case.
inline bool is_word(Text text, Text lower) {
  return std::ranges::equal(text, lower, [](char one, char other) {
    return (one >= 'A' && one <= 'Z' ? one - 'A' + 'a' : one) == other;
  });
}

/// The number that the text starts with.
template <class Number>
Maybe<Number> number_in(Text text) {
  Number number = 0;
  return std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc()
             ? Maybe<Number>(number)
             : std::nullopt;
}

/// Where the body starts, if the empty line before it is there.
inline Maybe<std::size_t> body_start(Text message) {
  for (std::size_t at = message.find('\n'); at != Text::npos; at = message.find('\n', at + 1)) {
    const Text next = message.substr(at + 1);
    if (next.starts_with("\r\n") || next.starts_with('\n')) {
      return at + 2 + next.find('\n');
    }
  }
  return std::nullopt;
}

/// The value of the first header with either name, or nothing.
inline Text header_in(Text message, Text name, Text short_name = "?") {
  take_line(message);
  for (Text line = take_line(message); !line.empty(); line = take_line(message)) {
    if (const Text found = trimmed(take_until(line, ':'));
        is_word(found, name) || is_word(found, short_name)) {
      return trimmed(line);
    }
  }
  return {};
}

}  // namespace mediatap
