#include "capture/names/name_directory.hpp"

#include <algorithm>

namespace mediatap {

void NameDirectory::read() { std::ranges::for_each(files_, &NameFile::read); }

void NameDirectory::follow() { std::ranges::for_each(files_, &NameFile::follow); }

Count NameDirectory::errors() const {
  Count errors = 0;
  for (const NameFile& file : files_) {
    errors += file.errors();
  }
  return errors;
}

Text NameDirectory::name_at(const Address& address, Timestamp time) const {
  for (const NameFile& file : files_) {
    if (const Text name = file.names().name_at(address, time); !name.empty()) {
      return name;
    }
  }
  return {};
}

Text NameDirectory::current_name(const Address& address, Timestamp time,
                                 const Maybe<MacAddress>& mac) const {
  const Text name = name_by_address(address, time, mac);
  if (!name.empty() || address.is_ipv4() || !mac) {
    return name;
  }
  // Hosts make up their own IPv6 addresses (RFC 8981), so no server has a record of those.
  const std::vector<Text> names = names_of(*mac, time);
  // A Wi-Fi repeater shows its own MAC address for all the hosts behind it.
  const bool is_one_host =
      !names.empty() && std::ranges::adjacent_find(names, std::not_equal_to()) == names.end();
  return is_one_host ? names.front() : Text();
}

Text NameDirectory::name_by_address(const Address& address, Timestamp time,
                                    const Maybe<MacAddress>& mac) const {
  for (const NameFile& file : files_) {
    const Lease* lease = file.names().latest(address);
    // If its holder still answers for the address, it does not matter what the clock says.
    if (lease != nullptr && !lease->name.empty() &&
        ((mac && mac == lease->mac) || !file.has_run_out(*lease, time))) {
      return lease->name;
    }
  }
  return {};
}

std::vector<Text> NameDirectory::names_of(const MacAddress& mac, Timestamp time) const {
  std::vector<Text> by_ipv4;
  std::vector<Text> by_ipv6;
  for (const NameFile& file : files_) {
    for (const Lease* lease : file.names().latest_of(mac)) {
      if (!file.has_run_out(*lease, time)) {
        // By its address, so that a hosts file names a host's IPv4 and IPv6 calls alike.
        (lease->address.is_ipv4() ? by_ipv4 : by_ipv6)
            .push_back(name_by_address(lease->address, time, mac));
      }
    }
  }
  // A DHCPv6 name often has a domain that the same host's IPv4 name lacks, so they are not mixed.
  return std::ranges::all_of(by_ipv4, [](Text name) { return name.empty(); }) ? by_ipv6 : by_ipv4;
}

}  // namespace mediatap
