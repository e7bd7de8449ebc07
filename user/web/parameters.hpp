#pragma once

#include "history/call_query.hpp"
#include "web/http_server.hpp"

namespace mediatap {

/// A request's parameters, each of which is taken once. All throw std::invalid_argument.
class Parameters {
 public:
  explicit Parameters(const Request& request) : unread_(request.parameters) {}

  std::int64_t take_number(const std::string& name, std::int64_t usual);
  WallClock take_clock();
  /// All the rest. A mistyped filter is refused, or it would show everybody's calls.
  CallQuery take_query(const WallClock& clock);
  CallQuery take_query() { return take_query(take_clock()); }

 private:
  std::string take(const std::string& name);
  std::vector<std::string> take_list(const std::string& name);

  std::map<std::string, std::string> unread_;
};

}  // namespace mediatap
