#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "events/prefix.hpp"

namespace mediatap {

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
  std::vector<Prefix> prefixes_;
};

}  // namespace mediatap
