#include "output/calls/shaper_commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "events/summary.hpp"

namespace mediatap {
namespace {

constexpr Text kCake = "tc qdisc replace dev {link} root cake bandwidth {rate}kbit nat\n";

/// Without fair queueing, voice needs a class of its own: UDP of less than 512 bytes.
constexpr Text kHtb = R"(tc qdisc replace dev {link} root handle 7a: htb default 20
tc class add dev {link} parent 7a: classid 7a:1 htb rate {rate}kbit quantum 1514
tc class add dev {link} parent 7a:1 classid 7a:10 htb rate {half}kbit ceil {rate}kbit quantum 1514 prio 0
tc class add dev {link} parent 7a:1 classid 7a:20 htb rate {half}kbit ceil {rate}kbit quantum 1514 prio 1
tc qdisc add dev {link} parent 7a:20 bfifo limit {limit}
tc filter add dev {link} parent 7a: protocol ip prio 1 u32 match ip protocol 17 0xff match u16 0 0xfe00 at 2 flowid 7a:10
tc filter add dev {link} parent 7a: protocol ipv6 prio 2 u32 match ip6 protocol 17 0xff match u16 0 0xfe00 at 4 flowid 7a:10
)";

/// The name may come from a capture file or a log, and is about to be pasted into a shell.
bool is_plain(Text name) {
  return !name.empty() && name.size() < 16 && std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
  });
}

}  // namespace

std::vector<Commands> shaper_commands(const CallEvent& call) {
  const CauseFields& cause = call.cause;
  if (cause.name != "congestion" || !(cause.ceiling_bps >= 1e4 && cause.ceiling_bps < 1e13)) {
    return {};
  }
  const bool is_up = cause.direction == "up";
  const bool is_named = is_up && is_plain(call.uplink);
  const Text link = is_named ? call.uplink : (is_up ? "$WAN" : "$LAN");
  const long kbit =
      std::lround(*cause.ceiling_bps / 1000 * (call.place == "gateway" ? 1 : kShapedShare));
  const auto script = [&](Text form) {
    constexpr long kQueueMs = 30;
    return fmt::format(fmt::runtime(form), fmt::arg("link", link), fmt::arg("rate", kbit),
                       fmt::arg("half", kbit / 2),
                       fmt::arg("limit", std::max(kbit * kQueueMs / 8, 6000L)));
  };
  const std::string which = is_named ? ""
                                     : fmt::format(", with {} set to the link that faces the {}",
                                                   link, is_up ? "provider" : "clients");
  return {{fmt::format("To shape the link, run this on the gateway{}:", which), script(kCake)},
          {"Or, if its kernel has no CAKE:", script(kHtb)}};
}

}  // namespace mediatap
