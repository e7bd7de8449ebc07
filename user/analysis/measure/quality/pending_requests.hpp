#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "events/time.hpp"

namespace mediatap {

/// Times requests against their answers, by a token that the answer repeats.
class PendingRequests {
 public:
  void ask(std::uint64_t token, Timestamp time) {
    if (const auto known = find(token); known != requests_.end()) {
      known->time.reset();  // sent again: the answer could be to either (Karn's rule)
      return;
    }
    if (requests_.size() == kMaxPending) {
      requests_.erase(requests_.begin());
    }
    requests_.push_back({token, time});
  }

  /// The time since the request, which stays pending. For reports that name it more than once.
  std::optional<Duration> age_of(std::uint64_t token, Timestamp now) {
    const auto request = find(token);
    if (request == requests_.end() || !request->time || now < *request->time) {
      return std::nullopt;
    }
    return now - *request->time;
  }

  /// The round trip, for the first answer only.
  std::optional<Duration> answer(std::uint64_t token, Timestamp now) {
    const auto age = age_of(token, now);
    std::erase_if(requests_, [token](const Request& request) { return request.token == token; });
    return age;
  }

 private:
  static constexpr std::size_t kMaxPending = 16;

  struct Request {
    std::uint64_t token;
    std::optional<Timestamp> time;
  };

  std::vector<Request>::iterator find(std::uint64_t token) {
    return std::ranges::find(requests_, token, &Request::token);
  }

  std::vector<Request> requests_;
};

}  // namespace mediatap
