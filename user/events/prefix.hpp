#pragma once

#include <string>

#include "events/address.hpp"

namespace mediatap {

/// A network in CIDR form, with its host bits cleared.
class Prefix {
 public:
  Prefix(const Address& address, unsigned length);
  /// A bare address stands for itself. Throws std::invalid_argument, which names the cause.
  static Prefix parse(std::string_view text);

  const Address& address() const { return address_; }
  /// Up to 32 for IPv4, or 128.
  unsigned length() const { return length_; }
  Address last() const;
  bool contains(const Address& address) const;
  std::string to_string() const;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implied "< 0".
  auto operator<=>(const Prefix&) const = default;

 private:
  Address address_;
  unsigned length_;
};

}  // namespace mediatap
