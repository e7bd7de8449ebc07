#include "capture/names/name_list.hpp"

#include <algorithm>
#include <numeric>

namespace mediatap {
namespace {

/// Turns an index into that lease's member, for sorting and searching.
template <class Key>
auto key_in(const Leases& leases, Key Lease::*member) {
  return [&leases, member](std::size_t index) -> const Key& { return leases[index].*member; };
}

/// The part of a sorted index that has this key. clang 14, which builds the fuzzers, cannot compile
/// the subrange that std::ranges::equal_range returns.
template <typename Index, typename Key, typename Projection>
std::span<const Index> having(const std::vector<Index>& sorted, const Key& key, Projection of) {
  return {std::ranges::lower_bound(sorted, key, {}, of),
          std::ranges::upper_bound(sorted, key, {}, of)};
}

}  // namespace

NameList::NameList(Leases leases) : leases_(std::move(leases)), by_address_(leases_.size()) {
  std::iota(by_address_.begin(), by_address_.end(), Index{0});
  std::ranges::stable_sort(by_address_, {}, key_in(leases_, &Lease::address));
  const auto replaces_nothing = [this](Index earlier, Index later) {
    return leases_[later].is_fixed && leases_[later].address == leases_[earlier].address;
  };
  by_address_.erase(std::unique(by_address_.begin(), by_address_.end(), replaces_nothing),
                    by_address_.end());
  for (const Index index : by_address_) {
    if (const Lease& lease = leases_[index]; lease.mac && latest(lease.address) == &lease) {
      by_mac_.push_back(index);
    }
  }
  std::ranges::stable_sort(by_mac_, {}, key_in(leases_, &Lease::mac));
}

bool NameList::has_names() const {
  return std::ranges::any_of(leases_, [](const Lease& lease) { return !lease.name.empty(); });
}

Text NameList::name_at(const Address& address, Timestamp time) const {
  Text name;
  const std::span<const Index> records = records_of(address);
  for (const Index index : records) {
    const Lease& lease = leases_[index];
    const bool had_begun = lease.start <= time || (lease.is_permanent && index == records.front());
    // The record that ends a lease may lack its name.
    if (had_begun && (time > lease.end || !lease.is_over || !lease.name.empty())) {
      name = time > lease.end ? Text() : lease.name;
    }
  }
  return name;
}

const Lease* NameList::latest(const Address& address) const {
  const std::span<const Index> records = records_of(address);
  return records.empty() || leases_[records.back()].is_over ? nullptr : &leases_[records.back()];
}

std::vector<const Lease*> NameList::latest_of(const MacAddress& mac) const {
  std::vector<const Lease*> found;
  for (const Index index : having(by_mac_, Maybe<MacAddress>(mac), key_in(leases_, &Lease::mac))) {
    found.push_back(&leases_[index]);
  }
  return found;
}

std::span<const NameList::Index> NameList::records_of(const Address& address) const {
  return having(by_address_, address, key_in(leases_, &Lease::address));
}

}  // namespace mediatap
