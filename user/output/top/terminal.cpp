#include "output/top/terminal.hpp"

#include <langinfo.h>
#include <sys/ioctl.h>

#include <array>
#include <clocale>
#include <stdexcept>
#include <vector>

#define NCURSES_NOMACROS
#include <ncurses.h>

namespace mediatap {

Terminal::Terminal() {
  std::setlocale(LC_CTYPE, "");
  screen_ = tty_ ? newterm(nullptr, tty_.get(), tty_.get()) : nullptr;
  if (screen_ == nullptr) {
    throw std::runtime_error(
        "top needs a terminal, with TERM set; use monitor or analyze elsewhere");
  }
  cbreak();
  noecho();
  curs_set(0);
  keypad(stdscr, true);
  nodelay(stdscr, true);
  set_escdelay(25);
  const char* no_colour = std::getenv("NO_COLOR");
  colours_ = has_colors() && (no_colour == nullptr || *no_colour == '\0');
  if (colours_) {
    start_color();
    use_default_colors();
    init_pair(1, COLOR_RED, -1);
  }
}

Terminal::~Terminal() {
  endwin();
  delscreen(screen_);
}

bool Terminal::has_unicode() const { return Text(nl_langinfo(CODESET)) == "UTF-8"; }

std::pair<std::size_t, std::size_t> Terminal::size() const {
  winsize window{};
  if (ioctl(fileno(tty_.get()), TIOCGWINSZ, &window) == 0 && window.ws_row > 0 &&
      is_term_resized(window.ws_row, window.ws_col)) {
    resizeterm(window.ws_row, window.ws_col);
  }
  return {getmaxx(stdscr), getmaxy(stdscr)};
}

void Terminal::draw(const std::vector<TopView::Line>& lines) {
  const std::array<attr_t, 4> styles{
      A_NORMAL, A_BOLD, colours_ ? static_cast<attr_t>(COLOR_PAIR(1)) : A_BOLD, A_REVERSE};
  for (std::size_t row = 0; row < lines.size(); ++row) {
    // What runs over the edge lands on the next row, which is cleared in its turn.
    wmove(stdscr, static_cast<int>(row), 0);
    wclrtobot(stdscr);
    wattrset(stdscr, static_cast<int>(styles.at(static_cast<std::size_t>(lines[row].style))));
    waddstr(stdscr, lines[row].text.c_str());
  }
  wrefresh(stdscr);
}

Maybe<int> Terminal::read_key() {
  switch (const int key = wgetch(stdscr)) {
    case ERR:
      return std::nullopt;
    case KEY_UP:
      return TopView::kUp;
    case KEY_DOWN:
      return TopView::kDown;
    case KEY_BACKSPACE:
      return TopView::kBackspace;
    default:
      return key;
  }
}

}  // namespace mediatap
