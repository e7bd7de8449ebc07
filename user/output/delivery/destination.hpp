#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "events/time.hpp"
#include "mediatap/descriptor.hpp"
#include "output/delivery/log_bound.hpp"

namespace mediatap {

/// `HOST:PORT` or `[IPV6]:PORT`. Throws std::invalid_argument.
std::pair<std::string, std::uint16_t> split_host_and_port(std::string_view text);

/// A place that takes whole lines: "-" for standard output, `unix:PATH`, `tcp:HOST:PORT`, or a
/// file.
class Destination {
 public:
  enum class Mode { kReplace, kAppend };

  /// Throws std::invalid_argument for a malformed name. Nothing is opened yet.
  /// With `most_bytes`, a regular file is rotated, and takes no more than that with its older
  /// parts.
  Destination(std::string name, Mode mode, std::uint64_t most_bytes = 0);

  /// If that fails, what was open before stays open.
  void open();
  /// Writes whole lines from the start of `lines` and returns their size, which is zero if the
  /// reader took nothing within `patience`. On failure it throws, and a socket is closed.
  std::size_t write(std::string_view lines, Duration patience);

  bool is_open() const { return static_cast<bool>(descriptor_); }
  bool is_socket() const { return kind_ == Kind::kUnix || kind_ == Kind::kTcp; }
  bool is_standard_output() const { return kind_ == Kind::kStandardOutput; }
  const std::string& name() const { return name_; }

 private:
  enum class Kind { kStandardOutput, kFile, kUnix, kTcp };

  Descriptor connect() const;
  /// The lines that the file has room for. If that is none, it starts a new file.
  std::string_view fit_into_part(std::string_view lines);
  std::size_t write_to_file(std::string_view lines);
  std::size_t write_to_stream(std::string_view lines, Duration patience);
  [[noreturn]] void fail(int code);

  std::string name_;
  Mode mode_;
  Kind kind_ = Kind::kFile;
  std::string address_;  // a path or a host
  std::string port_;
  Descriptor descriptor_;
  bool is_regular_ = false;
  std::optional<LogBound> bound_;
  std::uint64_t part_bytes_ = 0;  // zero if it is not rotated
  std::size_t line_written_ = 0;  // of a line too long to write in one piece
};

}  // namespace mediatap
