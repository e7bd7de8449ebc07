#include "capture/keeper/recording.hpp"

#include "capture/keeper/kept_file.hpp"

namespace mediatap {
namespace {

/// Shorter gaps lie within an exchange of messages.
constexpr Duration kShortestGap = 1s;

/// RFC 3550, section 11. A NAT keeps that rule at only one end.
bool has_reports_of(const mt_flow_key& reports, const mt_flow_key& media) {
  return reports.uplink == media.uplink && KeyEqual()(reports.address[0], media.address[0]) &&
         KeyEqual()(reports.address[1], media.address[1]) &&
         (reports.port[0] == media.port[0] + 1 || reports.port[1] == media.port[1] + 1);
}

}  // namespace

void Recording::add_flow(const mt_flow_key& key) {
  const auto is_it = [&](const mt_flow_key& known) { return KeyEqual()(known, key); };
  if (flows_.size() < kMostFlows && std::ranges::none_of(flows_, is_it)) {
    flows_.push_back(key);
    ports_.set((key.port[0] ^ key.port[1]) % ports_.size());
    add_dialog(SignallingStore::name_of_hosts(key));
  }
}

bool Recording::is_own(const mt_packet_record& record) const {
  const mt_flow_key& key = record.header.flow;
  const bool is_report =
      record.layout.control_type == MT_RECORD_RTCP && record.header.role.kind == MT_FLOW_OTHER;
  return (is_report || ports_[(key.port[0] ^ key.port[1]) % ports_.size()]) &&
         std::ranges::any_of(flows_, [&](const mt_flow_key& own) {
           return KeyEqual()(key, own) || (is_report && has_reports_of(key, own));
         });
}

void Recording::take_excerpt(const Sources& sources, Timestamp now) {
  if (is_full()) {
    return;
  }
  if (!whole_until_ || *whole_until_ < sources.media.whole_since()) {
    whole_from_ = sources.media.whole_since();
  }
  whole_until_ = now;
  const auto messages = sources.signalling.after(last_signalling_, dialogs_);
  auto message = messages.begin();
  next_media_ = sources.media.for_each(next_media_, [&](const mt_packet_record& record) {
    if (is_own(record)) {
      for (; message != messages.end() && (*message)->time <= from_unix_ns(record.header.time_ns);
           ++message) {
        add_signalling(**message);
      }
      add_media(record, sources.hide);
    }
  });
  take_rest(sources);
}

void Recording::take_rest(const Sources& sources) {
  for (const SignallingStore::Packet* packet :
       sources.signalling.after(last_signalling_, dialogs_)) {
    add_signalling(*packet);
  }
}

void Recording::add_media(const mt_packet_record& record, const HideAddress& hide) {
  const mt_record_header& header = record.header;
  add(from_unix_ns(header.time_ns), header.flow.uplink,
      hide ? scrubbed_frame(record, hide) : scrubbed_frame(record, std::identity()));
  for (const int end : {0, 1}) {
    if (hide && header.flow.uplink == 0 &&
        (end == header.role.client_end || header.role.both_local != 0)) {
      local_hosts_.insert(hide(Address(header.flow.address[end])));
    }
  }
}

void Recording::add_signalling(const SignallingStore::Packet& packet) {
  last_signalling_ = packet.number;
  add(packet.time, packet.uplink, packet.frame);
}

void Recording::add(Timestamp time, std::uint8_t uplink, const OwnedFrame& frame) {
  const Timestamp last = std::exchange(last_packet_, time).value_or(time);
  const bool follows_gap = whole_until_ && time - last > kShortestGap &&
                           (last < whole_from_ || time > *whole_until_ + kShortestGap);
  const std::size_t before = blocks.size();
  if (!is_full()) {
    kept_file::append_packet(blocks, time + shift_, uplink, frame, follows_gap);
    room_ -= std::min(room_, blocks.size() - before);
  }
}

}  // namespace mediatap
