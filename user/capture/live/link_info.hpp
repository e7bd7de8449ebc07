#pragma once

#include <optional>
#include <string>
#include <vector>

namespace mediatap {

/// A network interface, as the kernel describes it.
struct LinkInfo {
  std::string name;
  unsigned index = 0;
  bool up = false;
  bool has_carrier = false;
  bool has_ethernet = false;
  int mtu = 0;
  std::string driver;
  bool gro = false;
  bool lro = false;
  bool has_xdp_program = false;

  /// Empty if there is no such interface.
  static std::optional<LinkInfo> find(const std::string& name);
  /// Throws an error that lists the interfaces that there are.
  static LinkInfo require(const std::string& name);
  static std::vector<std::string> all_names();
  /// Whether that interface has gone, been renamed or moved to another namespace.
  static bool has_lost_name(unsigned index, const std::string& name);
};

}  // namespace mediatap
