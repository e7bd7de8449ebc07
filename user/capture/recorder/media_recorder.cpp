#include "capture/recorder/media_recorder.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>

#include "capture/files/link_layer.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {
namespace {

constexpr Duration kLongestWait = 30s;  // as long as a candidate lives
constexpr std::size_t kMostQueuedBytes = std::size_t{128} << 20;

mt_flow_key hosts_of(mt_flow_key key) {
  key.port[0] = key.port[1] = 0;
  return key;
}

}  // namespace

MediaRecorder::MediaRecorder(RecordOptions options, HideAddress hide)
    : options_(std::move(options)), hide_(std::move(hide)) {
  open_next_file();
}

void MediaRecorder::add(const mt_packet_record& record) {
  const mt_flow_key& key = record.header.flow;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  Waiting& packet = queue_.emplace_back(
      Waiting{time, hide_ ? scrubbed_frame(record, hide_) : blanker_.frame_of(record)});
  queued_bytes_ += sizeof(packet) + packet.frame.bytes.size();
  if (record.header.type != MT_RECORD_SIGNALLING) {
    if (record.header.role.kind == MT_FLOW_RTP && options_.is_choosy) {
      packet.needs_rtp = key;
    } else if (record.header.role.kind == MT_FLOW_RTP) {
      choose(key, true, time);
    } else if (record.header.role.kind == MT_FLOW_OTHER) {
      packet.needs_rtp = record.layout.control_type == MT_RECORD_RTCP ? hosts_of(key) : key;
    }
  }
  release(time);
}

void MediaRecorder::choose(const mt_flow_key& key, bool is_wanted, Timestamp time) {
  rtp_seen_[key] = {time, is_wanted};
  Choice& hosts = rtp_seen_[hosts_of(key)];
  hosts = {time, is_wanted || hosts.is_wanted};
}

void MediaRecorder::release(Timestamp now) {
  for (; !queue_.empty(); queue_.pop_front()) {
    const Waiting& packet = queue_.front();
    const auto choice = packet.needs_rtp ? rtp_seen_.find(*packet.needs_rtp) : rtp_seen_.end();
    if (!packet.needs_rtp || (choice != rtp_seen_.end() && choice->second.is_wanted)) {
      write(packet);
    } else if (choice == rtp_seen_.end() && abs(now - packet.time) < kLongestWait &&
               queued_bytes_ < kMostQueuedBytes) {
      break;
    }
    queued_bytes_ -= sizeof(packet) + packet.frame.bytes.size();
  }
  if (abs(now - last_pruned_) > kLongestWait) {
    last_pruned_ = now;
    erase_if(rtp_seen_,
             [now](const auto& entry) { return abs(now - entry.second.time) > 2 * kLongestWait; });
  }
}

void MediaRecorder::finish() {
  release(Timestamp::max());
  flush();
}

void MediaRecorder::write(const Waiting& packet) {
  const bool full =
      options_.rotate_megabytes > 0 &&
      static_cast<double>(writer_->bytes_written()) >= options_.rotate_megabytes * 1e6;
  const bool old =
      options_.rotate_seconds > 0 &&
      to_seconds(packet.time - file_start_.value_or(packet.time)) >= options_.rotate_seconds;
  if (full || old) {
    flush();
    open_next_file();
  }
  file_start_ = file_start_.value_or(packet.time);
  writer_->write(packet.time, packet.frame.bytes, packet.frame.wire_length);
  ++packets_written_;
}

void MediaRecorder::open_next_file() {
  writer_.emplace(options_.rotates() ? options_.path_of(++files_) : options_.path, kLinkEthernet,
                  options_.snap_length);
  file_start_.reset();
  if (std::error_code unused; options_.rotate_files > 0 && files_ > options_.rotate_files) {
    std::filesystem::remove(options_.path_of(files_ - options_.rotate_files), unused);
  }
}

std::string RecordOptions::path_of(std::uint64_t number) const {
  std::filesystem::path file(path);
  return file.replace_filename(
      fmt::format("{}-{:05}{}", file.stem().string(), number, file.extension().string()));
}

std::vector<std::string> RecordOptions::paths_at_risk() const {
  if (!rotates()) {
    return {path};
  }
  const std::filesystem::path file = std::filesystem::absolute(path);
  const std::string prefix = file.stem().string() + "-";
  std::vector<std::string> paths;
  std::error_code unused;
  for (const auto& entry : std::filesystem::directory_iterator(file.parent_path(), unused)) {
    if (const std::string name = entry.path().filename(); name.starts_with(prefix)) {
      paths.push_back(path_of(std::strtoull(&name[prefix.size()], nullptr, 10)));
    }
  }
  return paths;
}

}  // namespace mediatap
