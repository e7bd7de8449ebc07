#include "capture/text/text_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <array>

#include "capture/text/line_splitter.hpp"
#include "mediatap/descriptor.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {

using namespace std::string_view_literals;

std::vector<TextLine> split_lines(std::string_view bytes) {
  std::vector<TextLine> lines;
  LineSplitter splitter([&](const LineSplitter::Line& line) {
    if (std::string text = visible_text(line.text); !is_blank_or_comment(text)) {
      lines.push_back({line.number, std::move(text)});
    }
  });
  splitter.feed(bytes);
  splitter.finish();
  return lines;
}

std::string visible_text(std::string line) {
  for (const std::string_view mark : {"\ufeff"sv, "\u00a0"sv, "\u200b"sv, "\x1a"sv}) {
    for (auto at = line.find(mark); at != std::string::npos; at = line.find(mark, at)) {
      line.replace(at, mark.size(), mark.size(), ' ');
    }
  }
  return std::string(trimmed(line));
}

bool is_blank_or_comment(std::string_view line) {
  return line.empty() || line[0] == '#' || line[0] == ';' || line.starts_with("//");
}

void read_in_parts(const std::string& path, std::string_view what, std::size_t largest_mib,
                   const std::function<void(std::string_view)>& take) {
  const std::string failure = fmt::format("cannot read {} {}", what, path);
  const auto check_size = [&](std::uint64_t size) {
    if (size > largest_mib << 20) {
      throw_errno(fmt::format("{}, of more than {} MiB", failure, largest_mib), EFBIG);
    }
  };
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) {
    throw_errno(failure);
  }
  check_size(static_cast<std::uint64_t>(status.st_size));
  std::array<char, 16384> part{};
  std::uint64_t size = 0;  // a pipe does not tell it beforehand
  while (const ssize_t got = read(file.get(), part.data(), part.size())) {
    if (got < 0) {
      throw_errno(failure);
    }
    size += static_cast<std::uint64_t>(got);
    check_size(size);
    take({part.data(), static_cast<std::size_t>(got)});
  }
}

std::string read_small_file(const std::string& path, std::string_view what) {
  constexpr std::size_t kLargestMib = 16;
  std::string content;
  read_in_parts(path, what, kLargestMib, [&](std::string_view part) { content += part; });
  return content;
}

}  // namespace mediatap
