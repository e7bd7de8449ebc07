/// Address lists, configuration, names, typed times, event logs, and the escaping of any text.
#include <algorithm>

#include "capture/names/lease_reader.hpp"
#include "capture/names/name_list.hpp"
#include "capture/text/network_list.hpp"
#include "capture/text/utf8_decoder.hpp"
#include "cli/usage/config_file.hpp"
#include "history/call_query.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/logs/event_reader.hpp"
#include "output/report/report_page.hpp"
#include "output/text/escape.hpp"
#include "output/top/top_view.hpp"

namespace mediatap {
namespace {

void read_as_log(std::string_view text) {
  Report report;
  CallBoard board;
  BothSinks views(report, &board);
  StandInCalls with_calls(views);
  EventReader reader(with_calls);
  Utf8Decoder decoder;
  reader.feed(decoder.decode(text.substr(0, text.size() / 3)));
  reader.feed(decoder.decode(text.substr(text.size() / 3)));
  reader.feed(decoder.finish());
  reader.finish();
  with_calls.finish();
  if (reader.events_read() > 0) {
    // The whole page is mostly a copy of the chart library.
    text.size() % 16 == 0 ? ReportPage(report).html({}) : ReportPage(report).worst_call_json();
    TopView(board, true).render(80, 24, "");
  }
}

void read_as_list(std::string_view text) {
  const NetworkList list = NetworkList::parse(text, "fuzz");
  if (!std::ranges::all_of(list.prefixes(),
                           [&](const Prefix& one) { return list.contains(one.address()); })) {
    std::abort();
  }
}

void read_as_names(std::string_view text) {
  LeaseReader reader("fuzz", Timestamp(1'750'000'000s));
  reader.feed(text.substr(0, text.size() / 3));
  reader.feed(text.substr(text.size() / 3));
  const Leases leases = reader.finish().leases;
  const NameList names(leases);
  for (const Lease& lease : leases) {
    if (!is_utf8(names.name_at(lease.address, lease.start))) {
      std::abort();
    }
    names.latest_of(lease.mac.value_or(MacAddress()));
  }
}

}  // namespace
}  // namespace mediatap

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  using namespace mediatap;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  TextBuffer json;
  put_json_string(json, text.substr(0, 100));
  if (std::ranges::count(json.text(), '"') != 2 ||
      for_terminal(text.substr(0, 100)).find('\x1b') != std::string::npos) {
    std::abort();
  }
  // The first byte chooses the reader, so that no input pays for all of them.
  const std::string_view rest = text.substr(std::min<std::size_t>(size, 1));
  switch (size > 0 ? text[0] : 0) {
    case 'l':
      read_as_list(rest);
      break;
    case 'c':
      parse_config(rest, "fuzz");
      break;
    case 'n':
      read_as_names(rest);
      break;
    case 't':
      CallQuery::of({.from = std::string(rest), .to = std::string(rest)},
                    Timestamp(1'750'000'000s));
      break;
    default:
      read_as_log(rest);
  }
  return 0;
} catch (const std::runtime_error&) {
  return 0;  // refusing is right
} catch (const std::invalid_argument&) {
  return 0;
}
