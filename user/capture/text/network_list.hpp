#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "events/address.hpp"

namespace mediatap {

/// A network in CIDR form, with its host bits cleared.
class Prefix {
 public:
  /// A bare address stands for itself. Throws std::invalid_argument, which names the cause.
  static Prefix parse(std::string_view text);

  const Address& address() const { return address_; }
  /// Up to 32 for IPv4, or 128.
  unsigned length() const { return length_; }
  std::string to_string() const;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implied "< 0".
  auto operator<=>(const Prefix&) const = default;

 private:
  friend class NetworkList;
  Prefix(const Address& address, unsigned length);

  Address address_;
  unsigned length_;
};

/// A set of networks, sorted, without those that lie inside another.
class NetworkList {
 public:
  NetworkList() = default;
  explicit NetworkList(std::vector<Prefix> prefixes);

  /// Networks separated by lines, commas or spaces. An error names `source` and the line.
  static NetworkList parse(std::string_view text, std::string_view source);
  static NetworkList read(const std::string& path);
  /// The list of Zoom's servers that was current when the program was built.
  static NetworkList built_in_zoom();

  bool contains(const Address& address) const;
  const std::vector<Prefix>& prefixes() const { return prefixes_; }

 private:
  static bool covers(const Prefix& prefix, const Address& address);

  std::vector<Prefix> prefixes_;
};

}  // namespace mediatap
