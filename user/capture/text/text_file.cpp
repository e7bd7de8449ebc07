#include "capture/text/text_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <array>

#include "capture/text/utf8_decoder.hpp"
#include "mediatap/descriptor.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kMaxFileSize = std::size_t{16} << 20;

std::string to_utf8(std::string_view bytes) {
  Utf8Decoder decoder;
  std::string text(decoder.decode(bytes));
  return text.append(decoder.finish());
}

/// Marks that editors and web pages leave, and that nobody sees.
void blank_invisible_marks(std::string& text) {
  for (const std::string_view mark : {"\ufeff"sv, "\u00a0"sv, "\u200b"sv, "\x1a"sv}) {
    for (auto at = text.find(mark); at != std::string::npos; at = text.find(mark, at)) {
      text.replace(at, mark.size(), mark.size(), ' ');
    }
  }
}

}  // namespace

std::vector<TextLine> split_lines(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  blank_invisible_marks(text);
  std::vector<TextLine> lines;
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const std::size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
    const std::string_view line = trimmed(rest.substr(0, end));
    if (!line.empty() && line[0] != '#' && line[0] != ';' && !line.starts_with("//")) {
      lines.push_back({number, std::string(line)});
    }
    rest.remove_prefix(end);
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest.size()));
  }
  return lines;
}

std::string read_small_file(const std::string& path, std::string_view what) {
  const std::string failure = fmt::format("cannot read {} {}", what, path);
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) {
    throw_errno(failure);
  }
  std::string content;
  std::array<char, 4096> chunk{};
  while (const ssize_t got = read(file.get(), chunk.data(), chunk.size())) {
    if (got < 0) {
      throw_errno(failure);
    }
    if (content.size() > kMaxFileSize) {
      throw_errno(failure, EFBIG);
    }
    content.append(chunk.data(), static_cast<std::size_t>(got));
  }
  return content;
}

}  // namespace mediatap
