#pragma once

#include <map>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// The names of addresses, from a hosts file, or from the leases of dnsmasq, ISC DHCP or Kea.
class NameList {
 public:
  NameList() = default;
  /// The content decides the format. Throws, naming `source` and the line, if it is none of them.
  NameList(std::string_view text, const std::string& source);

  /// Empty if the address had no name then.
  std::string name_of(const Address& address, Timestamp time) const;

  struct Lease {
    std::string name;
    Timestamp start = Timestamp::min();
    Timestamp end = Timestamp::max();
    bool is_over = false;
  };
  /// Each address's are in the order of the file.
  using Leases = std::multimap<Address, Lease>;

 private:
  Leases leases_;
};

}  // namespace mediatap
