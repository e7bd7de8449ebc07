/// Address lists, configuration, event logs, and the escaping of any text.
#include <algorithm>

#include "capture/text/network_list.hpp"
#include "cli/usage/config_file.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/logs/event_reader.hpp"
#include "output/report/report.hpp"
#include "output/text/escape.hpp"
#include "output/top/top_view.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  TextBuffer json;
  put_json_string(json, text);
  if (std::ranges::count(json.text(), '"') != 2 ||
      for_terminal(text).find('\x1b') != std::string::npos) {
    std::abort();
  }
  Report report;
  CallBoard board;
  for (EventSink* sink : std::initializer_list<EventSink*>{&report, &board}) {
    StandInCalls with_calls(*sink);
    EventReader reader(with_calls);
    reader.feed(text);
    reader.finish();
    with_calls.finish();
  }
  report.html({});
  TopView(board, true).render(80, 24, "");
  try {
    const NetworkList list = NetworkList::parse(text, "fuzz");
    if (!std::ranges::all_of(list.prefixes(),
                             [&](const Prefix& one) { return list.contains(one.address()); })) {
      std::abort();
    }
  } catch (const std::runtime_error&) {
    try {
      parse_config(text, "fuzz");
    } catch (const std::runtime_error&) {
      return 0;  // refusing is right
    }
  }
  return 0;
}
