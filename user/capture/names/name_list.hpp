#pragma once

#include <span>
#include <vector>

#include "capture/names/lease.hpp"

namespace mediatap {

/// The leases of one file, by address and by MAC address.
class NameList {
 public:
  NameList() = default;
  explicit NameList(Leases leases);

  bool has_names() const;
  /// Empty if the address had no name then.
  Text name_at(const Address& address, Timestamp time) const;
  /// The server's last word on an address, whatever its times. Null if it has taken the address
  /// back.
  const Lease* latest(const Address& address) const;
  /// Those of the latest leases that went to `mac`.
  std::vector<const Lease*> latest_of(const MacAddress& mac) const;

 private:
  using Index = std::uint32_t;

  std::span<const Index> records_of(const Address& address) const;

  Leases leases_;
  /// Sorted. Equals are in the order of the file.
  std::vector<Index> by_address_;
  std::vector<Index> by_mac_;
};

}  // namespace mediatap
