#pragma once

#include <boost/container/flat_map.hpp>
#include <boost/container/flat_set.hpp>
#include <memory>
#include <string>

#include "events/meeting_event.hpp"

namespace mediatap {

/// A set of flows that are known to belong together. Sets only ever grow and merge.
class Meeting : public std::enable_shared_from_this<Meeting> {
 public:
  /// `number` tells it from others that start in the same microsecond.
  Meeting(Timestamp start, Timestamp first_media, std::uint64_t number);

  /// This, or the meeting that it was merged into.
  Meeting& survivor();
  /// The one that was announced, or else the older, keeps its identifier.
  static void merge(Meeting& a, Meeting& b);

  void add_flow() { ++flows_; }
  void remove_flow() { --flows_; }
  void add_client(const Address& client, bool sends);
  void add_participant(std::uint32_t participant);
  void seen_at(Timestamp time) { last_seen_ = std::max(last_seen_, time); }

  Text id() const { return announced_ ? Text(id_) : Text(); }
  std::uint64_t number() const { return number_; }
  std::size_t clients() const { return client_sends_.size(); }
  Timestamp first_media() const { return first_media_; }
  bool is_merged() const { return merged_into_ != nullptr; }
  bool is_over() const { return flows_ == 0; }

  /// Whether it has changed since it was last announced, or has been merged away since.
  bool announce();
  /// The texts are valid while it is.
  MeetingEvent describe();

 private:
  std::string id_;
  std::uint64_t number_;
  Timestamp start_;
  Timestamp first_media_;
  Timestamp last_seen_;
  std::size_t flows_ = 0;
  bool announced_ = false;
  bool changed_ = true;
  boost::container::flat_map<Address, bool> client_sends_;
  boost::container::flat_set<std::uint32_t> participants_;
  std::shared_ptr<Meeting> merged_into_;
};

}  // namespace mediatap
