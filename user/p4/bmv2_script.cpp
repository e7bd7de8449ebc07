#include "p4/bmv2_script.hpp"

#include <fmt/core.h>

namespace mediatap {
namespace {

/// BMv2 always truncates, so whole packets need a length that none reaches.
constexpr unsigned kWholePacket = 1U << 20;

/// An action's name is a path too, from the control that holds the table.
std::string beside(const std::string& table, const std::string& action) {
  return table.substr(0, table.rfind('.') + 1) + action;
}

}  // namespace

void Bmv2Script::clear(const std::string& table) { line("table_clear " + table); }

void Bmv2Script::add_network(const std::string& table, const Prefix& network) {
  line(fmt::format("table_add {} {} {} =>", table, beside(table, "listed"), network.to_string()));
}

void Bmv2Script::add_mask(const std::string& table, unsigned byte, std::uint32_t mask) {
  line(fmt::format("table_add {} {} {} => {:#010x}", table, beside(table, "mix"), byte, mask));
}

void Bmv2Script::set_default(const std::string& table, const std::string& action,
                             std::optional<std::uint64_t> argument) {
  line(fmt::format("table_set_default {} {}{}", table, beside(table, action),
                   argument ? fmt::format(" {}", *argument) : ""));
}

void Bmv2Script::open_output(unsigned port, unsigned snap_length) {
  line(fmt::format("table_set_default {} {} {} {}", kOutputTable, beside(kOutputTable, "send"),
                   port, snap_length > 0 ? snap_length : kWholePacket));
}

}  // namespace mediatap
