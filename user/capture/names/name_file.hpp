#pragma once

#include "capture/names/name_list.hpp"

namespace mediatap {

/// One file of `--names`, with those that Kea keeps beside it, as it changes.
class NameFile {
 public:
  explicit NameFile(std::string path) : path_(std::move(path)) {}

  /// Throws if the file cannot be read, or has only bad lines. The old names then stay.
  void read();
  /// Reads it unless it is as it was. Failures are logged and counted, and not thrown.
  void follow();

  const NameList& names() const { return names_; }
  /// How many versions of the file were missing, unreadable or damaged.
  Count errors() const { return errors_; }
  /// Whether a lease of this file has run out at `time` of the running system's clock. A step of
  /// that clock does not end the leases that were written before it.
  bool has_run_out(const Lease& lease, Timestamp time) const;

 private:
  void note_fault(const std::string& warning);

  std::string path_;
  NameList names_;
  /// Of the version that was last tried, and of the last one that was counted.
  Maybe<std::string> stamp_;
  Maybe<std::string> faulty_stamp_;
  /// The system's clock less the steady clock, when the names were read.
  Duration clock_offset_{};
  bool should_retry_ = false;
  bool was_ever_sound_ = false;
  Count errors_ = 0;
};

}  // namespace mediatap
