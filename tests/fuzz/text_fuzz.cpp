/// Address lists, and the escaping of any text.
#include <algorithm>

#include "capture/network_list.hpp"
#include "output/escape.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  TextBuffer json;
  put_json_string(json, text);
  if (std::ranges::count(json.text(), '"') != 2 ||
      for_terminal(text).find('\x1b') != std::string::npos) {
    std::abort();
  }
  try {
    const NetworkList list = NetworkList::parse(text, "fuzz");
    if (!std::ranges::all_of(list.prefixes(),
                             [&](const Prefix& one) { return list.contains(one.address()); })) {
      std::abort();
    }
  } catch (const std::runtime_error&) {
    return 0;  // refusing is right
  }
  return 0;
}
