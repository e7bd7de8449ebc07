#pragma once

#include <bitset>

#include "capture/keeper/look_back.hpp"
#include "capture/keeper/signalling_store.hpp"

namespace mediatap {

/// Picks one call's packets, and puts them in order as blocks of its file. The media comes in
/// excerpts, one for each trouble, and the signalling is woven in.
class Recording {
 public:
  struct Sources {
    const LookBack& media;
    const SignallingStore& signalling;
    const HideAddress& hide;
  };

  /// `shift` is added to each time.
  Recording(std::size_t most_bytes, Duration shift) : room_(most_bytes), shift_(shift) {}

  void add_flow(const mt_flow_key& key);
  void add_dialog(Text name) { dialogs_.emplace(name); }
  /// All that the sources have, which has not been taken yet.
  void take_excerpt(const Sources& sources, Timestamp now);
  /// At the call's end: the signalling since the last excerpt.
  void take_rest(const Sources& sources);

  std::string blocks;  ///< that wait to be written
  bool is_full() const { return room_ == 0; }
  /// The ends of its media that were taken for local, as the file has them.
  const std::set<Address>& local_hosts() const { return local_hosts_; }

 private:
  static constexpr std::size_t kMostFlows = 64;

  bool is_own(const mt_packet_record& record) const;
  void add_media(const mt_packet_record& record, const HideAddress& hide);
  void add_signalling(const SignallingStore::Packet& packet);
  void add(Timestamp time, std::uint8_t uplink, const OwnedFrame& frame);

  std::size_t room_;
  Duration shift_;
  std::vector<mt_flow_key> flows_;
  std::bitset<4096> ports_;  // of those flows, folded; it rules out most other packets at once
  std::set<std::string> dialogs_;
  std::set<Address> local_hosts_;
  LookBack::Place next_media_ = 0;
  std::uint64_t last_signalling_ = 0;
  Maybe<Timestamp> last_packet_;
  /// The present excerpt has all the media between these two.
  Timestamp whole_from_;
  Maybe<Timestamp> whole_until_;
};

}  // namespace mediatap
