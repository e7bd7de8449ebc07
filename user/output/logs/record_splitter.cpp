#include "output/logs/record_splitter.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

/// A longer record is cut here, and is then skipped as broken.
constexpr std::size_t kLongestRecord = std::size_t{4} << 20;
constexpr std::string_view kMark = "\ufeff";
/// With the bytes of a byte-order mark, and the end of a DOS file.
constexpr std::string_view kBlank = " \t\r\n\xef\xbb\xbf\x1a";
constexpr std::size_t kNone = std::string::npos;

}  // namespace

void RecordSplitter::feed(std::string_view text) {
  if (layout_ == Layout::kUnknown) {
    record_ += text;
    choose_layout(record_.size() > kLongestRecord);
  } else if (layout_ == Layout::kLines) {
    feed_lines(text);
  } else {
    feed_objects(text);
  }
}

void RecordSplitter::choose_layout(bool at_end) {
  const std::size_t first = record_.find_first_not_of(kBlank);
  const std::size_t second = first == kNone ? kNone : record_.find_first_not_of(kBlank, first + 1);
  if (second == kNone && !at_end) {
    return;
  }
  const bool has_objects =
      second != kNone &&
      (record_[first] == '[' ? record_[second] == '{' || record_[second] == ']'
                             : record_[first] == '{' && record_[second] == '"' &&
                                   record_.find_first_of("\r\n", first) < second);
  layout_ = has_objects ? Layout::kObjects : Layout::kLines;
  const std::string start = std::exchange(record_, "");
  has_objects ? feed_objects(start) : feed_lines(start);
}

void RecordSplitter::feed_lines(std::string_view text) {
  for (std::size_t newline = text.find('\n'); !text.empty();) {
    const std::size_t end = std::min({text.substr(0, newline).find('\r'), newline, text.size()});
    append(text.substr(0, end));
    const bool was_after_return = std::exchange(after_return_, end < text.size() && end != newline);
    if (end == text.size()) {
      return;
    }
    end_record();
    line_ += was_after_return && newline == 0 ? 0 : 1;
    text.remove_prefix(end + 1);
    if (newline != kNone) {
      newline = end == newline ? text.find('\n') : newline - end - 1;
    }
  }
}

void RecordSplitter::feed_objects(std::string_view text) {
  for (const char& letter : text) {
    line_ += letter == '\r' || (letter == '\n' && !after_return_) ? 1 : 0;
    after_return_ = letter == '\r';
    if (depth_ == 0 && (letter == '[' || letter == ',' || letter == ']')) {
      continue;
    }
    if (depth_ == 0 && letter == '{') {
      end_record();  // whatever stood between two objects
    }
    append({&letter, 1});
    if (std::exchange(is_escaped_, false)) {
      continue;
    }
    if (in_text_) {
      is_escaped_ = letter == '\\';
      in_text_ = letter != '"' && letter != '\n';
    } else if (letter == '"') {
      in_text_ = depth_ > 0;
    } else if (letter == '{') {
      ++depth_;
    } else if (letter == '}' && depth_ > 0 && --depth_ == 0) {
      end_record();
    }
  }
}

void RecordSplitter::append(std::string_view text) {
  record_ += text.substr(0, kLongestRecord - record_.size());
}

void RecordSplitter::end_record() {
  if (record_.starts_with(kMark)) {
    record_.erase(0, kMark.size());
  }
  if (record_.find_first_not_of(kBlank) != kNone) {
    take_(record_, line_);
  }
  record_.clear();
}

void RecordSplitter::finish() {
  if (layout_ == Layout::kUnknown) {
    choose_layout(true);
  }
  end_record();
  *this = RecordSplitter(std::move(take_));
}

}  // namespace mediatap
