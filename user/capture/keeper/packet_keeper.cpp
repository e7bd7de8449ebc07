#include "capture/keeper/packet_keeper.hpp"

#include <spdlog/spdlog.h>

namespace mediatap {
namespace {

constexpr std::uint64_t kLargestFile = 20'000'000;
constexpr Duration kAfterTrouble = 5s;

/// Busy, declined, cancelled and missed are people's doing.
bool has_gone_wrong(const CallEvent& call) {
  return call.verdict != "good" || call.sip.outcome == "rejected";
}

}  // namespace

PacketKeeper::PacketKeeper(Options options)
    : options_(std::move(options)),
      media_(options_.look_back_bytes / 8 * 7),
      signalling_(options_.look_back_bytes / 8),
      folder_(options_.folder, options_.folder_bytes, options_.find_gone) {}

void PacketKeeper::add(const mt_packet_record& record) {
  if (record.header.type != MT_RECORD_SIGNALLING) {
    media_.add(record);
  } else if (!options_.hide) {  // its text is full of names and addresses
    signalling_.add(record);
  }
}

void PacketKeeper::on_trouble(Text call_id, const FindCallParts& find_parts) {
  if (Kept* call = admit(call_id, false)) {
    call->troubled = now_;
    const CallParts parts = find_parts();
    for (const mt_flow_key& key : parts.flows) {
      call->recording.add_flow(key);
    }
    for (const Text name : parts.sip_call_ids) {
      call->recording.add_dialog(name);
    }
  }
}

void PacketKeeper::on_call(const CallEvent& call) {
  signalling_.touch(call.sip.call_id);
  const bool is_wanted = kept_.contains(call.call_id) ||
                         (has_gone_wrong(call) && !call.sip.call_id.empty() && !options_.hide);
  if (Kept* kept = is_wanted ? admit(call.call_id, call.sip.reached_nobody()) : nullptr) {
    kept->recording.add_dialog(call.sip.call_id);
    kept->verdict = call.summary;
    kept->has_gone_wrong = has_gone_wrong(call);
    kept->has_ended = call.ended;
  }
  if (const auto found = left_out_.find(call.call_id); call.ended && found != left_out_.end()) {
    left_out_.erase(found);
  }
}

PacketKeeper::Kept* PacketKeeper::admit(Text call_id, bool is_unrung) {
  if (const auto found = kept_.find(call_id); found != kept_.end()) {
    return &found->second;
  }
  if (left_out_.contains(call_id)) {
    return nullptr;
  }
  const std::size_t recording =
      std::ranges::count_if(kept_, [this](const auto& one) { return is_recording(one.second); });
  if (new_calls_ == kMostNewInAMinute ||
      (is_unrung ? unrung_calls_ == kMostUnrungInAMinute : recording >= kMostAtOnce)) {
    left_out_.emplace(call_id);
    ++calls_left_out_;
    if (!std::exchange(has_warned_, true)) {
      spdlog::info("many calls go wrong at once, so only a sample of them keeps its packets");
    }
    return nullptr;
  }
  ++new_calls_;
  unrung_calls_ += is_unrung ? 1 : 0;
  const Recording empty(std::min(kLargestFile, options_.folder_bytes / 4), shift_);
  return &kept_.emplace(call_id, Kept{empty, calls_left_out_}).first->second;
}

bool PacketKeeper::is_recording(const Kept& call) const {
  return call.troubled && now_ - *call.troubled <= kAfterTrouble && !call.recording.is_full() &&
         !call.has_failed;
}

void PacketKeeper::step(Timestamp now, Duration shift) {
  now_ = now;
  shift_ = shift;
  if (now >= next_minute_) {
    next_minute_ = now + 1min;
    new_calls_ = unrung_calls_ = 0;
    has_warned_ = false;
  }
  if (now >= next_second_) {
    next_second_ = now + 1s;
    follow_calls();
    media_.forget_old(now);
  }
}

void PacketKeeper::finish() { follow_calls(); }

void PacketKeeper::follow_calls() {
  const Recording::Sources sources{media_, signalling_, options_.hide};
  for (auto& [call_id, call] : kept_) {
    if (call.has_ended && !call.has_gone_wrong) {
      folder_.submit({call_id});
      continue;
    }
    if (is_recording(call)) {
      call.recording.take_excerpt(sources, now_);
    } else if (call.has_ended || !call.troubled) {
      call.recording.take_rest(sources);
    }
    write(call_id, call);
  }
  std::erase_if(kept_, [](const auto& one) { return one.second.has_ended; });
}

void PacketKeeper::write(const std::string& call_id, Kept& call) {
  std::string comment =
      fmt::format("{}\nCall {}. Of its media, only headers are kept.", call.verdict, call_id);
  if (call.recording.is_full()) {
    comment += "\nThe file ends early, at its largest size.";
  }
  if (const Count others = calls_left_out_ - call.left_out_before; others > 0) {
    comment += fmt::format("\nIt is one of a sample: {} other calls went wrong, and have no file.",
                           others);
  }
  kept_file::Site site = options_.site;
  for (const Address& host : call.recording.local_hosts()) {
    site.local_networks.push_back(host.to_string());
  }
  const std::string header = kept_file::section_header(comment, site);
  std::string blocks = std::exchange(call.recording.blocks, {});
  const bool is_first = call.header.empty();
  if (call.has_failed || (blocks.empty() && (is_first || header == call.header))) {
    return;
  }
  if (is_first) {
    blocks.insert(0, kept_file::interfaces(options_.inside_links, site.uplinks));
  }
  call.header = header;
  call.has_failed = !folder_.submit({call_id, header, std::move(blocks), is_first});
}

}  // namespace mediatap
