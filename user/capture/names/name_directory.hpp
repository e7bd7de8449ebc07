#pragma once

#include "capture/names/name_file.hpp"

namespace mediatap {

/// Finds an address's name in several files. The first that knows one wins.
/// A name is empty if there is none, and lasts until the files are read again.
class NameDirectory {
 public:
  explicit NameDirectory(const std::vector<std::string>& paths)
      : files_(paths.begin(), paths.end()) {}

  /// These do to each file what NameFile's do.
  void read();
  void follow();
  Count errors() const;

  bool is_empty() const { return files_.empty(); }
  /// For a capture or a log: by the lease that covers `time`.
  Text name_at(const Address& address, Timestamp time) const;
  /// For a call in progress: by the address's latest lease, so that a wrong clock does not choose
  /// an earlier holder. `mac` is that of the host that now answers for the address.
  Text current_name(const Address& address, Timestamp time, const Maybe<MacAddress>& mac) const;

 private:
  Text name_by_address(const Address& address, Timestamp time, const Maybe<MacAddress>& mac) const;
  /// One for each lease that the host has.
  std::vector<Text> names_of(const MacAddress& mac, Timestamp time) const;

  std::vector<NameFile> files_;
};

}  // namespace mediatap
