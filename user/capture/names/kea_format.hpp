#pragma once

#include "capture/names/lease.hpp"

namespace mediatap {

/// Kea's CSV for IPv4 or IPv6. Its heading gives the columns, which differ between versions.
class KeaFormat {
 public:
  /// Also true if a spreadsheet has changed the commas, so that its rows are not taken for hosts.
  static bool is_heading(Text line) { return line.find("valid_lifetime") != Text::npos; }

  /// Takes a heading or a row. False if it is neither, or is not as Kea writes it.
  bool read(Text line, Leases& leases);

 private:
  std::vector<std::string> columns_;
};

}  // namespace mediatap
