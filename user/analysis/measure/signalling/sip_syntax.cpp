#include "analysis/measure/signalling/sip_syntax.hpp"

#include "mediatap/lines.hpp"

namespace mediatap::sip {
namespace {

constexpr Text kSpace = " \t\r\n";
constexpr std::size_t kLongestUser = 64;
constexpr std::size_t kLongestQuote = 100;

/// The end of the text if there is none.
std::size_t find_outside_quotes(Text text, char mark) {
  bool is_quoted = false;
  bool is_bracketed = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (is_quoted) {
      at += letter == '\\' ? 1 : 0;
      is_quoted = letter != '"';
    } else if (is_bracketed) {
      is_bracketed = letter != '>';
    } else if (letter == mark) {
      return at;
    } else {
      is_quoted = letter == '"';
      is_bracketed = letter == '<';
    }
  }
  return text.size();
}

std::string unescaped(Text text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size() && plain.size() < kLongestUser; ++at) {
    std::uint8_t byte = 0;
    const Text digits = text.substr(at + 1, 2);
    const bool is_escape =
        text[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end() && byte != 0;
    plain += is_escape ? static_cast<char>(byte) : text[at];
    at += is_escape ? 2 : 0;
  }
  return plain;
}

}  // namespace

Text without_space(Text text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

Text take_item(Text& rest, char mark) {
  const Text item = rest.substr(0, find_outside_quotes(rest, mark));
  rest.remove_prefix(std::min(item.size() + 1, rest.size()));
  return without_space(item);
}

Maybe<Text> parameter(Text list, Text name) {
  while (!list.empty()) {
    if (Text value = take_item(list, ';'); is_word(without_space(take_until(value, '=')), name)) {
      return without_space(value);
    }
  }
  return std::nullopt;
}

NameAddress::NameAddress(Text value) : parameters(value) {
  std::size_t bracket = find_outside_quotes(value, '<');
  if (bracket == value.size() && without_space(value).starts_with('"')) {  // a quote is left open
    bracket = value.rfind('<');
  }
  if (bracket < value.size()) {
    parameters.remove_prefix(bracket + 1);
  }
  uri = without_space(take_until(parameters, bracket < value.size() ? '>' : ';'));
}

std::string NameAddress::user() const {
  Text rest = uri;
  const Text scheme = take_until(rest, ':');
  if (is_word(scheme, "urn")) {
    return unescaped(uri.substr(0, uri.find(';')));
  }
  if (!is_word(scheme, "tel") && rest.find('@') == Text::npos) {
    return {};
  }
  const std::string user = unescaped(rest.substr(0, rest.find('@')));
  return user.substr(0, user.find_first_of(";:"));
}

Text NameAddress::host() const {
  const std::size_t at = uri.rfind('@');
  const Text rest = uri.substr((at != Text::npos ? at : uri.find(':')) + 1);
  return rest.starts_with('[') ? rest.substr(1, rest.find(']') - 1)
                               : rest.substr(0, rest.find_first_of(":;?"));
}

std::string quotable(Text words) {
  words = without_space(words);
  std::size_t size = std::min(words.size(), kLongestQuote);
  while (size > 0 && size < words.size() && (words[size] & 0xc0) == 0x80) {  // within a character
    --size;
  }
  std::string text(words.substr(0, size));
  std::ranges::replace(text, '"', '\'');
  std::ranges::replace_if(
      text, [](unsigned char one) { return one < ' ' || one == 0x7f; }, ' ');
  return text;
}

}  // namespace mediatap::sip
