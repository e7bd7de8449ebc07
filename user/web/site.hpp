#pragma once

#include <semaphore>

#include "history/archive.hpp"
#include "web/gate.hpp"

namespace mediatap {

/// The pages and their API.
class Site {
 public:
  /// Opens the archive for one request, with so much patience.
  using Open = std::function<std::unique_ptr<Archive>(Duration)>;

  Site(Open open, Gate gate) : open_(std::move(open)), gate_(std::move(gate)) {}

  Response answer(const Request& request);

 private:
  Response route(const Request& request);

  Open open_;
  Gate gate_;
  /// Bounds the memory that answers take.
  std::counting_semaphore<> searches_{8};
  /// `/api/now` has its own turns, so that no search keeps it waiting.
  std::counting_semaphore<> glances_{8};
};

}  // namespace mediatap
