#include "analysis/call/meeting/meeting.hpp"

#include <fmt/core.h>

namespace mediatap {

/// Nothing in the identifier comes from an address, so it can stay in anonymized output.
Meeting::Meeting(Timestamp start, Timestamp first_media, std::uint64_t number)
    : id_(fmt::format("{:x}-{}", start.time_since_epoch() / 1us, number)),
      number_(number),
      start_(start),
      first_media_(first_media),
      last_seen_(start) {}

Meeting& Meeting::survivor() {
  while (merged_into_ && merged_into_->merged_into_) {
    merged_into_ = merged_into_->merged_into_;
  }
  return merged_into_ ? *merged_into_ : *this;
}

void Meeting::merge(Meeting& a, Meeting& b) {
  if (&a == &b) {
    return;
  }
  const bool keep_a = std::pair(!a.announced_, a.number_) < std::pair(!b.announced_, b.number_);
  Meeting& kept = keep_a ? a : b;
  Meeting& gone = keep_a ? b : a;
  for (const auto& [client, sends] : gone.client_sends_) {
    kept.add_client(client, sends);
  }
  for (const std::uint32_t participant : gone.participants_) {
    kept.add_participant(participant);
  }
  kept.flows_ += gone.flows_;
  kept.start_ = std::min(kept.start_, gone.start_);
  kept.seen_at(gone.last_seen_);
  gone.merged_into_ = kept.shared_from_this();
}

void Meeting::add_client(const Address& client, bool sends) {
  const auto [entry, is_new] = client_sends_.try_emplace(client, sends);
  changed_ |= is_new || (sends && !entry->second);
  entry->second |= sends;
}

void Meeting::add_participant(std::uint32_t participant) {
  changed_ |= participants_.insert(participant).second;
}

bool Meeting::announce() {
  const bool is_news = is_merged() ? announced_ : changed_;
  announced_ |= is_news;
  changed_ &= !is_news;
  return is_news;
}

MeetingEvent Meeting::describe() {
  MeetingEvent event{.meeting_id = id_,
                     .participants = participants_.size(),
                     .duration_s = to_seconds(last_seen_ - start_)};
  event.merged_into = is_merged() ? survivor().id() : Text();
  for (const auto& [client, sends] : client_sends_) {
    event.clients.push_back(client);
    event.participants += sends ? 0 : 1;
  }
  return event;
}

}  // namespace mediatap
