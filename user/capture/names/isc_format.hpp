#pragma once

#include "capture/names/lease.hpp"

namespace mediatap {

/// The IPv4 leases of dhcpd.leases(5), line by line.
class IscFormat {
 public:
  /// Whether a file that begins with this line is in the format.
  static bool is_first_line(Text line);

  /// The file was written no later than `written`.
  explicit IscFormat(Timestamp written) : written_(written) {}

  /// False if the line shows damage. The lease that it is part of is then left out.
  bool read(Text line, Leases& leases);
  /// After a hole in the file, what follows may belong to another lease.
  void drop_open_lease();
  bool has_open_lease() const { return lease_.has_value(); }

 private:
  bool open_block();
  void close_block(Leases& leases);
  bool end_statement();

  Timestamp written_;
  /// Since the last `{`, `}` or `;`.
  std::vector<std::string> words_;
  int depth_ = 0;
  Maybe<Lease> lease_;
};

}  // namespace mediatap
