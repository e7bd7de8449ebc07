/// What a switch that runs p4/tofino.p4 or p4/v1model.p4 must be told.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "capture/text/network_list.hpp"
#include "events/time.hpp"

namespace mediatap {

using SwitchKey = std::array<std::uint8_t, 32>;

struct SwitchSettings {
  NetworkList zoom_networks;
  Duration p2p_timeout{};
  unsigned monitor_port = 0;
  unsigned snap_length = 0;      ///< zero keeps whole packets
  std::optional<SwitchKey> key;  ///< empty leaves addresses as they are
};

/// One switch's way of writing table operations. A table's name is its path in the P4 program.
class SwitchScript {
 public:
  virtual ~SwitchScript() = default;

  virtual void clear(const std::string& table) = 0;
  virtual void add_network(const std::string& table, const Prefix& network) = 0;
  virtual void add_mask(const std::string& table, unsigned byte, std::uint32_t mask) = 0;
  virtual void set_default(const std::string& table, const std::string& action,
                           std::optional<std::uint64_t> argument) = 0;
  /// Lets matches out.
  virtual void open_output(unsigned port, unsigned snap_length) = 0;

  const std::string& text() const { return text_; }

 protected:
  void line(const std::string& words) { text_ += words + '\n'; }

 private:
  std::string text_;
};

inline const std::string kOutputTable = "TapIngress.output";

/// Replaces all that the switch held. Throws if the networks do not fit its tables.
void write_entries(const SwitchSettings& settings, SwitchScript& script);

}  // namespace mediatap
