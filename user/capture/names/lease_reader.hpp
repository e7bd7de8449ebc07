#pragma once

#include "capture/names/isc_format.hpp"
#include "capture/names/kea_format.hpp"
#include "capture/text/line_splitter.hpp"

namespace mediatap {

/// Reads a hosts file or a DHCP server's leases, part by part. The content decides the format.
/// A bad line is left out, so that it does not take away everybody's name.
class LeaseReader {
 public:
  struct Result {
    Leases leases;
    /// What is wrong with the first bad line, and where it is. Empty if there is none.
    std::string damage;
    /// Whether any line is in a known format.
    bool is_recognized = false;
    bool is_kea = false;
  };

  /// `source` names the file in messages. It was written no later than `written`.
  LeaseReader(std::string source, Timestamp written);
  LeaseReader(const LeaseReader&) = delete;
  LeaseReader& operator=(const LeaseReader&) = delete;

  void feed(std::string_view bytes) { lines_.feed(bytes); }
  Result finish();

 private:
  void take(const LineSplitter::Line& line);
  void choose_format(Text line);
  bool read(Text line, bool is_ended);

  std::string source_;
  Timestamp written_;
  LineSplitter lines_;
  Maybe<IscFormat> isc_;
  Maybe<KeaFormat> kea_;
  bool is_first_damage_zeros_ = false;
  Result result_;
};

}  // namespace mediatap
