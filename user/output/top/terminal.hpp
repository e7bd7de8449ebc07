#pragma once

#include <cstdio>
#include <memory>
#include <vector>

#include "output/top/top_view.hpp"

struct screen;

namespace mediatap {

/// The controlling terminal, through ncurses. It is as it was before once this goes.
class Terminal {
 public:
  Terminal();
  Terminal(Terminal&&) = delete;
  ~Terminal();

  bool has_unicode() const;
  /// Columns and rows, as they are now.
  std::pair<std::size_t, std::size_t> size() const;
  void draw(const std::vector<TopView::Line>& lines);
  /// Empty if none is waiting.
  Maybe<int> read_key();

 private:
  /// Not standard input, which may carry the events.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> tty_{std::fopen("/dev/tty", "r+e"), std::fclose};
  screen* screen_ = nullptr;
  bool colours_ = false;
};

}  // namespace mediatap
