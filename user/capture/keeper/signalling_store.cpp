#include "capture/keeper/signalling_store.hpp"

#include "mediatap/lines.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostSenders = 4096;
constexpr std::size_t kLongestName = 256;

bool is_part_of_a_call(Text message) {
  const Text sequence = header_in(message, "cseq");
  return std::ranges::none_of(std::to_array<Text>({"REGISTER", "OPTIONS", "SUBSCRIBE", "PUBLISH"}),
                              [&](Text method) { return sequence.ends_with(method); });
}

}  // namespace

std::string SignallingStore::name_of_hosts(const mt_flow_key& key) {
  return Address(key.address[0]).to_string() + " " + Address(key.address[1]).to_string();
}

std::size_t SignallingStore::size_of(const Packet& packet) {
  return packet.frame.bytes.size() + sizeof(Packet) + sizeof(Dialog) + kLongestName;
}

/// Empty if it is no call's.
std::string SignallingStore::name_of(const mt_packet_record& record) {
  if (record.piece.protocol == MT_RTSP) {
    return name_of_hosts(record.header.flow);
  }
  if (latest_names_.size() == kMostSenders) {
    latest_names_.clear();
  }
  const Bytes bytes = payload_of(record).bytes();
  Text message(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  message.remove_prefix(std::min(message.find_first_not_of("\r\n"), message.size()));
  std::string& name = latest_names_[whole_of(record)];
  if (Text rest = message; is_start_line(take_line(rest))) {
    name = is_part_of_a_call(message) ? header_in(message, "call-id", "i").substr(0, kLongestName)
                                      : "";
  }
  return message.empty() ? "" : name;
}

void SignallingStore::add(const mt_packet_record& record) {
  const std::string name = name_of(record);
  if (name.empty()) {
    return;
  }
  if (!by_name_.contains(name)) {
    const auto dialog = dialogs_.insert(dialogs_.end(), {name});
    by_name_[dialog->name] = dialog;
  }
  touch(name);
  std::vector<Packet>& packets = dialogs_.back().packets;
  if (packets.size() == kMostOfACall) {
    bytes_ -= size_of(packets[kMostOfACall / 2]);
    packets.erase(packets.begin() + kMostOfACall / 2);
  }
  packets.push_back({++packets_, from_unix_ns(record.header.time_ns), record.header.flow.uplink,
                     blanker_.frame_of(record)});
  for (bytes_ += size_of(packets.back()); bytes_ > most_bytes_; dialogs_.pop_front()) {
    for (const Packet& packet : dialogs_.front().packets) {
      bytes_ -= size_of(packet);
    }
    by_name_.erase(dialogs_.front().name);
  }
}

void SignallingStore::touch(Text name) {
  if (const auto found = by_name_.find(name); found != by_name_.end()) {
    dialogs_.splice(dialogs_.end(), dialogs_, found->second);
  }
}

std::vector<const SignallingStore::Packet*> SignallingStore::after(
    std::uint64_t number, const std::set<std::string>& names) const {
  std::vector<const Packet*> found;
  for (const std::string& name : names) {
    if (const auto dialog = by_name_.find(name); dialog != by_name_.end()) {
      for (const Packet& packet : dialog->second->packets) {
        if (packet.number > number) {
          found.push_back(&packet);
        }
      }
    }
  }
  std::ranges::sort(found, {}, &Packet::number);
  return found;
}

}  // namespace mediatap
