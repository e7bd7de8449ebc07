#include "cli/usage/config_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "capture/text/text_file.hpp"
#include "cli/usage/usage_error.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

/// Quotes keep a value as it is. Otherwise a comment starts at a `#` or `;` after white space.
std::string_view value_of(std::string_view text, const std::string& place) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    const std::size_t end = text.find(text[0], 1);
    const std::string_view rest =
        end == std::string_view::npos ? text : trimmed(text.substr(end + 1));
    if (!rest.empty() && rest[0] != '#' && rest[0] != ';') {
      throw UsageError(place + ": a quoted value must end with its quote");
    }
    return text.substr(1, end - 1);
  }
  const std::size_t comment = std::min({text.find(" #"), text.find("\t#"), text.find(" ;")});
  return text.starts_with('#') ? "" : trimmed(text.substr(0, comment));
}

std::string name_of(std::string_view text) {
  std::string name(trimmed(text));
  std::ranges::transform(name, name.begin(), [](unsigned char letter) {
    return static_cast<char>(letter == '_' ? '-' : std::tolower(letter));
  });
  return name;
}

}  // namespace

std::vector<Setting> parse_config(std::string_view text, const std::string& path) {
  std::vector<Setting> settings;
  std::string section;
  for (const TextLine& line : split_lines(text)) {
    const std::string place = fmt::format("{}:{}", path, line.number);
    const std::string_view words = line.text;
    if (const std::string_view bare = trimmed(words.substr(0, words.find('#')));
        bare.starts_with('[') && bare.ends_with(']')) {
      section = name_of(bare.substr(1, bare.size() - 2));
    } else if (const std::size_t equals = words.find('='); equals != std::string_view::npos) {
      settings.push_back({section, name_of(words.substr(0, equals)),
                          std::string(value_of(trimmed(words.substr(equals + 1)), place)), place});
    } else {
      throw UsageError(fmt::format("{}: \"{:.60}\" is not like key = value", place, words));
    }
  }
  return settings;
}

}  // namespace mediatap
