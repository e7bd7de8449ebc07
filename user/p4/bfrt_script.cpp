#include "p4/bfrt_script.hpp"

#include <fmt/core.h>

#include "mediatap/switch.h"

namespace mediatap {
namespace {

/// The most that a mirror session takes, and more than Tofino's largest frame.
constexpr unsigned kWholePacket = 16'384;

}  // namespace

BfrtScript::BfrtScript() {
  line("from ipaddress import ip_address");
  line("pipe = bfrt.tofino.pipe");
}

void BfrtScript::clear(const std::string& table) { line(fmt::format("pipe.{}.clear()", table)); }

void BfrtScript::add_network(const std::string& table, const Prefix& network) {
  line(fmt::format(R"(pipe.{}.add_with_listed(address=ip_address("{}"), address_p_length={}))",
                   table, network.address().to_string(), network.length()));
}

void BfrtScript::add_mask(const std::string& table, unsigned byte, std::uint32_t mask) {
  line(fmt::format("pipe.{}.add_with_mix(byte={}, mask={:#010x})", table, byte, mask));
}

void BfrtScript::set_default(const std::string& table, const std::string& action,
                             std::optional<std::uint64_t> argument) {
  line(fmt::format("pipe.{}.set_default_with_{}({})", table, action,
                   argument ? std::to_string(*argument) : ""));
}

/// push() adds the session or changes it, so that the script can run again.
void BfrtScript::open_output(unsigned port, unsigned snap_length) {
  line(fmt::format(R"(bfrt.mirror.cfg.entry_with_normal(sid={}, direction="INGRESS", )"
                   "session_enable=True, ucast_egress_port={}, ucast_egress_port_valid=True, "
                   "max_pkt_len={}).push()",
                   SWITCH_MIRROR_SESSION, port,
                   snap_length > 0 ? snap_length + SWITCH_MIRROR_HEADER_SIZE : kWholePacket));
  set_default(kOutputTable, "send", std::nullopt);
  line("bfrt.complete_operations()");
}

}  // namespace mediatap
