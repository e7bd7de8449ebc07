#pragma once

#include <vector>

#include "output/top/call_board.hpp"

namespace mediatap {

/// What `top` shows and what its keys do, apart from any terminal.
class TopView {
 public:
  enum class Style : std::uint8_t { kPlain, kHeading, kBad, kSelected };
  struct Line {
    std::string text;
    Style style = Style::kPlain;
  };
  /// Other keys are their characters.
  enum Key : int { kEnter = '\n', kEscape = 27, kBackspace = 127, kUp = -2, kDown = -3 };

  /// `unicode`: the terminal can show block characters.
  TopView(const CallBoard& board, bool unicode) : board_(board), unicode_(unicode) {}

  /// Returns false to quit.
  bool press(int key);
  /// Exactly `height` lines. `status` goes into the first.
  std::vector<Line> render(std::size_t width, std::size_t height, const std::string& status);

 private:
  using Call = CallBoard::Call;
  using Entry = std::pair<const std::string, Call>;

  std::vector<const Entry*> listed() const;
  void move_selection(int steps);
  void list_calls(std::vector<Line>& lines, std::size_t width, std::size_t height);
  void show_call(std::vector<Line>& lines, const Call& call, std::size_t width) const;
  std::string graph(const Call& call, std::size_t width, Maybe<double> (*value)(const CallSample&),
                    double full) const;

  const CallBoard& board_;
  bool unicode_;
  std::size_t order_ = 0;
  std::string filter_;
  bool typing_ = false;
  std::string selected_;  // empty: whichever call is first
  bool open_ = false;
};

}  // namespace mediatap
