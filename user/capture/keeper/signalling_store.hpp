#pragma once

#include <list>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "capture/recorder/secret_blanker.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// Each call's signalling, with its secrets blanked. It is kept apart from the look-back, since an
/// hour may pass between the INVITE and the trouble.
class SignallingStore {
 public:
  struct Packet {
    std::uint64_t number = 0;  ///< rises, from 1
    Timestamp time;
    std::uint8_t uplink = 0;
    OwnedFrame frame;
  };

  /// Of a call with more, the first and the last half of these stay.
  static constexpr std::size_t kMostOfACall = 128;

  explicit SignallingStore(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// RTSP has no Call-ID, so it goes by its two hosts.
  static std::string name_of_hosts(const mt_flow_key& key);

  void add(const mt_packet_record& record);
  /// It carries a call, so a flood of others does not push it out.
  void touch(Text name);
  /// Those with a higher number, in order. They last until the next is added.
  std::vector<const Packet*> after(std::uint64_t number, const std::set<std::string>& names) const;

 private:
  struct Dialog {
    std::string name;
    std::vector<Packet> packets;
  };

  std::string name_of(const mt_packet_record& record);
  static std::size_t size_of(const Packet& packet);

  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::uint64_t packets_ = 0;
  SecretBlanker blanker_;
  std::list<Dialog> dialogs_;  // the least recently used first
  std::map<Text, std::list<Dialog>::iterator> by_name_;
  KeyMap<mt_flow_key, std::string> latest_names_;  // for pieces that do not start a message
};

}  // namespace mediatap
