#pragma once

#include <future>

#include "notify/ledger.hpp"
#include "notify/receiver.hpp"

namespace mediatap {

/// One try at sending one message, on a thread of its own.
class Attempt {
 public:
  Attempt(Receiver& receiver, const std::string& message);
  Attempt(Attempt&&) = delete;
  ~Attempt();

  /// Empty while it is not over. It gives the receiver up once that has had its time.
  Maybe<Receiver::Result> result(Duration wait);

 private:
  Receiver& receiver_;
  std::chrono::steady_clock::time_point deadline_;
  std::future<Receiver::Result> result_;
};

/// Delivers one receiver's letters in order, and tries again until each is taken.
class Courier {
 public:
  explicit Courier(std::unique_ptr<Receiver> receiver) : receiver_(std::move(receiver)) {}

  Text name() const { return receiver_->name(); }
  /// Often. It waits for nothing.
  void step(Ledger& ledger);
  /// A letter that is on its way gets a moment, so that it is not sent again at the next start.
  void finish(Ledger& ledger) { settle(ledger, 2s); }

 private:
  void settle(Ledger& ledger, Duration wait);

  std::unique_ptr<Receiver> receiver_;
  std::unique_ptr<Attempt> attempt_;
  std::int64_t letter_ = 0;  // that is on its way
  std::int64_t last_settled_ = 0;
  Duration pause_{};
  std::chrono::steady_clock::time_point next_try_;
  std::string last_failure_;
};

}  // namespace mediatap
