#pragma once

#include <map>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// Asks a ClickHouse server over HTTP, as a user who may only read.
class Clickhouse {
 public:
  /// Throws std::invalid_argument if the URL is malformed.
  Clickhouse(const std::string& url, Duration patience);

  /// The answer, of 256 MiB at most.
  std::string ask(const std::string& query) const;

  /// As an expression. It is hexadecimal, so that no text can end it.
  static std::string literal(Text text);

 private:
  struct Answer {
    std::string body;
    std::string error;  ///< the server's own words, if it failed
  };

  Answer get(const std::string& query) const;

  std::string origin_;
  std::string user_;
  std::string password_;
  Duration patience_;
  /// Those that the server has not refused yet.
  mutable std::map<std::string, std::string> settings_;
};

}  // namespace mediatap
