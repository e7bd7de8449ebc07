#include <fmt/ranges.h>
#include <poll.h>
#include <spdlog/spdlog.h>

#include <vector>

#include "capture/text/utf8_decoder.hpp"
#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/live_session.hpp"
#include "cli/signals.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/logs/event_reader.hpp"
#include "output/text/escape.hpp"
#include "output/top/terminal.hpp"

namespace mediatap {
namespace {

/// Reads what is waiting, but not so much that the keys go unanswered. Returns false at the end.
bool read_some(Utf8Decoder& decoder, EventReader& reader) {
  std::vector<char> buffer(std::size_t{1} << 16);
  pollfd input{STDIN_FILENO, POLLIN, 0};
  for (int reads = 0; reads < 200 && poll(&input, 1, reads == 0 ? 0 : 1) > 0; ++reads) {
    const ssize_t size = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (size <= 0) {
      reader.finish();
      return false;
    }
    reader.feed(decoder.decode({buffer.data(), static_cast<std::size_t>(size)}));
  }
  return true;
}

void show(CallBoard& board, LiveSession* session, const Signals& signals,
          const std::string& source) {
  Terminal terminal;
  TopView view(board, terminal.has_unicode());
  StandInCalls with_calls(board);
  Utf8Decoder decoder;
  EventReader reader(with_calls);
  bool has_input = session == nullptr;
  std::chrono::steady_clock::time_point next_draw;
  do {
    if (session != nullptr) {
      session->step();
    }
    has_input = has_input && read_some(decoder, reader);
    while (const auto key = terminal.read_key()) {
      if (!view.press(*key)) {
        return;
      }
      next_draw = {};
    }
    if (const auto now = std::chrono::steady_clock::now(); now >= next_draw) {
      next_draw = now + 250ms;
      std::string status = session != nullptr || has_input ? source : "end of input";
      if (reader.lines_skipped() > 0) {
        status += fmt::format(", {} bad lines", reader.lines_skipped());
      }
      const auto [width, height] = terminal.size();
      terminal.draw(view.render(width, height, status));
    }
  } while (!(session != nullptr && session->is_over()) &&
           !signals.wait(session != nullptr ? session->time_to_next_step() : 20ms));
}

}  // namespace

int run_top(const Options& options) {
  const auto& interfaces = options.link.watch.interfaces;
  if (interfaces.empty() && isatty(STDIN_FILENO) != 0) {
    throw UsageError("top needs -i IFACE, or JSON lines on standard input");
  }
  const Signals signals({SIGINT, SIGTERM, SIGHUP, SIGQUIT});
  CallBoard board;
  ClientNames named(options.privacy, board, interfaces.empty() ? Source::kCapture : Source::kLive);
  std::optional<LiveSession> session;
  if (!interfaces.empty()) {
    session.emplace(options, options.measure.datapath(), named);
  }
  spdlog::set_level(spdlog::level::err);  // a warning would tear the screen
  show(board, session ? &*session : nullptr, signals,
       session ? for_terminal(fmt::format("{}", fmt::join(interfaces, ","))) : "standard input");
  return 0;
}

}  // namespace mediatap
