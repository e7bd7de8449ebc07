/// Reading text that comes in lines: SIP, RTSP, SDP, and the files that people write.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>

namespace mediatap {

/// Removes what lies before `mark`, and the mark. Without one, it takes all.
inline std::string_view take_until(std::string_view& rest, char mark) {
  const std::string_view taken = rest.substr(0, rest.find(mark));
  rest.remove_prefix(std::min(taken.size() + 1, rest.size()));
  return taken;
}

inline std::string_view trimmed(std::string_view text) {
  const auto is_blank = [](char one) {
    return one == ' ' || one == '\t' || one == '\r' || one == '\f';
  };
  while (!text.empty() && is_blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

inline std::string_view take_line(std::string_view& rest) {
  return trimmed(take_until(rest, '\n'));
}

inline std::string_view take_word(std::string_view& rest) {
  rest = trimmed(rest);
  return take_until(rest, ' ');
}

/// `lower` is in lower case.
inline bool is_word(std::string_view text, std::string_view lower) {
  return std::ranges::equal(text, lower, [](char one, char other) {
    return (one >= 'A' && one <= 'Z' ? one - 'A' + 'a' : one) == other;
  });
}

/// The number that the text starts with.
template <class Number>
std::optional<Number> number_in(std::string_view text) {
  Number number = 0;
  return std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc()
             ? std::optional<Number>(number)
             : std::nullopt;
}

inline bool is_start_line(std::string_view line) {
  return line.starts_with("SIP/2.0 ") || line.ends_with(" SIP/2.0") ||
         line.starts_with("RTSP/1.0 ") || line.ends_with(" RTSP/1.0");
}

/// Where the body starts, if the empty line before it is there.
inline std::optional<std::size_t> body_start(std::string_view message) {
  for (std::size_t at = message.find('\n'); at != std::string_view::npos;
       at = message.find('\n', at + 1)) {
    const std::string_view next = message.substr(at + 1);
    if (next.starts_with("\r\n") || next.starts_with('\n')) {
      return at + 2 + next.find('\n');
    }
  }
  return std::nullopt;
}

/// The value of the first header with either name, or nothing.
inline std::string_view header_in(std::string_view message, std::string_view name,
                                  std::string_view short_name = "?") {
  take_line(message);
  for (std::string_view line = take_line(message); !line.empty(); line = take_line(message)) {
    if (const std::string_view found = trimmed(take_until(line, ':'));
        is_word(found, name) || is_word(found, short_name)) {
      return trimmed(line);
    }
  }
  return {};
}

}  // namespace mediatap
