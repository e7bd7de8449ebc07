#pragma once

#include <functional>
#include <string>

namespace mediatap {

/// Cuts a log into its records. They are lines, with any ending, so that a broken one spoils no
/// other. But if the log starts as a JSON array, or with a brace alone on its line, they are
/// objects, however those are laid out.
class RecordSplitter {
 public:
  /// Gets each record, and the number of the line on which it ends.
  using Take = std::function<void(const std::string& record, std::size_t line)>;

  explicit RecordSplitter(Take take) : take_(std::move(take)) {}

  void feed(std::string_view text);
  /// Takes a last record that has no ending. Another log may follow.
  void finish();

 private:
  enum class Layout { kUnknown, kLines, kObjects };

  void choose_layout(bool at_end);
  void feed_lines(std::string_view text);
  void feed_objects(std::string_view text);
  void append(std::string_view text);
  void end_record();

  Take take_;
  Layout layout_ = Layout::kUnknown;
  std::string record_;
  std::size_t line_ = 1;
  bool after_return_ = false;
  std::size_t depth_ = 0;
  bool in_text_ = false;
  bool is_escaped_ = false;
};

}  // namespace mediatap
