#include "notify/courier.hpp"

#include <spdlog/spdlog.h>

namespace mediatap {
namespace {

using Clock = std::chrono::steady_clock;

constexpr Duration kShortestPause = 1s;
constexpr Duration kLongestPause = 15s;
constexpr Duration kLongestRetryAfter = 1h;

}  // namespace

Attempt::Attempt(Receiver& receiver, const std::string& message)
    : receiver_(receiver),
      deadline_(Clock::now() + Receiver::kPatience),
      result_(std::async(std::launch::async,
                         [&receiver, message] { return receiver.send(message); })) {}

Attempt::~Attempt() {
  while (result_.valid() && result_.wait_for(10ms) != std::future_status::ready) {
    receiver_.abort();
  }
}

Maybe<Receiver::Result> Attempt::result(Duration wait) {
  if (result_.wait_for(wait) == std::future_status::ready) {
    return result_.get();
  }
  if (Clock::now() > deadline_) {
    receiver_.abort();
  }
  return std::nullopt;
}

void Courier::step(Ledger& ledger) {
  settle(ledger, 0s);
  const auto letter =
      attempt_ || Clock::now() < next_try_ ? std::nullopt : ledger.first_letter(name());
  if (letter && letter->number == last_settled_) {  // a full disk has kept it from being removed
    ledger.remove_letter(letter->number);
  } else if (letter) {
    letter_ = letter->number;
    attempt_ = std::make_unique<Attempt>(*receiver_, letter->message);
  }
}

void Courier::settle(Ledger& ledger, Duration wait) {
  using Kind = Receiver::Result::Kind;
  const Maybe<Receiver::Result> result = attempt_ ? attempt_->result(wait) : std::nullopt;
  if (!result) {
    return;
  }
  attempt_.reset();
  if (result->kind == Kind::kNotNow) {
    pause_ = std::clamp(2 * pause_, kShortestPause, kLongestPause);
    next_try_ = Clock::now() + (result->retry_after ? std::clamp(*result->retry_after,
                                                                 kShortestPause, kLongestRetryAfter)
                                                    : pause_);
    if (std::exchange(last_failure_, result->words) != result->words) {
      spdlog::warn("the {} {}; messages are kept until it takes them", name(), result->words);
    }
    return;
  }
  if (result->kind == Kind::kNever) {
    spdlog::warn("the {} {}, so that message is dropped", name(), result->words);
  } else {
    spdlog::info("the {} has taken a message", name());
  }
  pause_ = {};
  last_failure_.clear();
  last_settled_ = letter_;
  ledger.remove_letter(letter_);
}

}  // namespace mediatap
