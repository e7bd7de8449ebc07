#pragma once

#include "p4/switch_entries.hpp"

namespace mediatap {

/// Commands for simple_switch_CLI.
class Bmv2Script final : public SwitchScript {
 public:
  void clear(const std::string& table) override;
  void add_network(const std::string& table, const Prefix& network) override;
  void add_mask(const std::string& table, unsigned byte, std::uint32_t mask) override;
  void set_default(const std::string& table, const std::string& action,
                   std::optional<std::uint64_t> argument) override;
  void open_output(unsigned port, unsigned snap_length) override;
};

}  // namespace mediatap
