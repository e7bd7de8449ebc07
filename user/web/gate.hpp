#pragma once

#include "web/http_server.hpp"

namespace mediatap {

bool is_loopback(const Address& address);

/// Decides who may see the pages.
class Gate {
 public:
  explicit Gate(std::string password) : password_(std::move(password)) {}

  /// The refusal, if there is one. Without a password only a loopback `Host` passes, so that no
  /// other site can reach the pages by pointing its own name at this machine.
  Maybe<Response> refusal_of(const Request& request) const;

 private:
  std::string password_;
};

}  // namespace mediatap
