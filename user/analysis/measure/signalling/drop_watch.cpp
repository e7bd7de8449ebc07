#include "analysis/measure/signalling/drop_watch.hpp"

namespace mediatap {
namespace {

/// A request times out after 32 s. Whoever hangs up earlier is a person.
constexpr Duration kTimeToGiveUp = 28s;
/// The same of whoever talks on for longer than this.
constexpr Duration kTimeToHangUp = 10s;

}  // namespace

void DropWatch::add_refresh(const SipMessage& message, Party asker, Timestamp time) {
  Maybe<Refresh>& refresh = refreshes_[asker];
  if (!refresh || message.sequence > refresh->sequence) {
    refresh = {message.sequence, time};
  }
  if (message.sequence != refresh->sequence || message.status < 200) {
    return;
  }
  refresh->is_answered = true;
  if (message.status == 481 || message.status == 408) {
    drop_ = {message.status == 481 ? Drop::Why::kForgotten : Drop::Why::kNoResponse, asker, time,
             opposite(asker)};
  } else if (message.status < 300) {
    drop_.reset();
    refreshes_[opposite(asker)].reset();
  }
}

void DropWatch::add_bye(const SipMessage& message, Party sender, Timestamp time,
                        bool sees_responses) {
  if (drop_ && time - drop_->time > kTimeToHangUp) {
    drop_.reset();
  }
  for (const Party asker : {Party::kCaller, Party::kCallee}) {
    const Maybe<Refresh>& refresh = refreshes_[asker];
    if (refresh && !refresh->is_answered && sees_responses &&
        time - refresh->sent >= kTimeToGiveUp &&
        time - refresh->sent <= 2 * kTimeToGiveUp + kTimeToHangUp) {
      drop_ = {Drop::Why::kNoResponse, sender, time, opposite(asker)};
    }
  }
  if (!drop_ && message.cause == SipMessage::Cause::kSessionTimeout) {
    drop_ = {Drop::Why::kTimeout, sender, time};
  }
}

}  // namespace mediatap
