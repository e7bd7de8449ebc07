#include "analysis/streaming/streaming_tracker.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "analysis/measure/connection_id.hpp"

namespace mediatap {
namespace {

constexpr Count kSmallestReported = 100'000;
/// By then the flow's last segment has been seen to end, and nothing more can change.
constexpr Duration kSettled = 5s;

}  // namespace

bool StreamingTracker::is_large(const mt_flow& flow) const {
  return flow.download.bytes >= std::min(kSmallestReported, limits_.segment_bytes);
}

void StreamingTracker::on_segment(const mt_flow_record& record) {
  judge({record.header.flow, record.flow, false}, from_unix_ns(record.header.time_ns), true);
}

void StreamingTracker::on_replaced(const mt_flow_record& record) {
  if (is_large(record.flow)) {
    judge({record.header.flow, record.flow, true}, from_unix_ns(record.header.time_ns), true);
  }
}

void StreamingTracker::on_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  if (is_large(flow) && (removed || from_unix_ns(flow.download.last_ns) + kSettled > last_tick_)) {
    readings_.push_back({key, flow, removed});
  } else if (removed) {
    downloads_.erase(key);  // the record of its predecessor's end was dropped
  }
}

void StreamingTracker::tick(Timestamp now) {
  std::vector<const Reading*> ordered;
  ordered.reserve(readings_.size());
  for (const Reading& reading : readings_) {
    ordered.push_back(&reading);
  }
  std::ranges::sort(ordered, KeyLess(), &Reading::key);
  for (const Reading* reading : ordered) {
    judge(*reading, now, reading->removed);
  }
  readings_.clear();
  last_tick_ = now;
  viewers_.reset();
}

bool StreamingTracker::is_streaming(const Address& client) {
  constexpr Duration kLongestPause = 30s;
  if (!viewers_) {
    viewers_.emplace();
    for (const auto& [key, download] : downloads_) {
      if (download.judge.verdict() == VideoVerdict::kVideo &&
          last_tick_ - download.last_data < kLongestPause) {
        viewers_->push_back(download.client);
      }
    }
    std::ranges::sort(*viewers_);
  }
  return std::ranges::binary_search(*viewers_, client);
}

void StreamingTracker::judge(const Reading& reading, Timestamp now, bool segment_ended) {
  Download& download = downloads_[reading.key];
  download.client = Address(reading.key.address[reading.flow.role.client_end]);
  download.last_data = from_unix_ns(reading.flow.download.last_ns);
  download.judge.update(reading.flow, now, segment_ended, limits_);
  const std::pair verdicts(download.judge.verdict(),
                           silhouette_verdict(shape_of(reading.flow), limits_));
  if (verdicts != std::exchange(download.written, verdicts)) {
    write(reading, download, now, false);
  }
  if (reading.removed) {
    write(reading, download, now, true);
    downloads_.erase(reading.key);
  }
}

void StreamingTracker::write(const Reading& reading, const Download& download, Timestamp now,
                             bool ended) {
  const mt_flow& flow = reading.flow;
  const DownloadShape shape = shape_of(flow);
  const ConnectionId id(reading.key, flow.role);
  StreamingEvent event{
      .ended = ended,
      .connection = id.fields(),
      .silhouette_verdict = name_of(download.written.second),
      .silhouette_adus = flow.download.adus,
      .duration_s = to_seconds(from_unix_ns(flow.download.last_ns) - from_unix_ns(flow.first_ns)),
      .down_payload_bytes = shape.bytes,
      .down_payload_bitrate_bps = shape.rate_bps,
      .down_mean_payload_bytes = shape.mean_payload_bytes};
  download.judge.describe(event);
  sink_.write(now, event);
}

}  // namespace mediatap
