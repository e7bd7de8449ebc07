#include "analysis/streaming/video_judge.hpp"

#include <utility>

namespace mediatap {
namespace {

constexpr Duration kPause = 1s;  // as in the datapath
/// A player fetches at the pace of playback, and a segment holds 2 s of it or more. A web page
/// fetches its large objects all at once.
constexpr Duration kPace = 2s;
/// A player only asks. An application that also sends this share of what it receives is talking.
constexpr Count kMostChatterPercent = 2;

}  // namespace

void VideoJudge::update(const mt_flow& flow, Timestamp now, bool segment_ended,
                        const SilhouetteThresholds& limits) {
  const mt_download& download = flow.download;
  if ((segment_ended || now - from_unix_ns(download.last_ns) > kPause) &&
      mt_open_segment_bytes(&download) >= limits.segment_bytes) {
    count_segment(download);
  }
  if (flow.role.kind != MT_FLOW_OTHER && flow.role.kind != MT_FLOW_ZOOM_STUN) {
    verdict_ = VideoVerdict::kOther;
    return;
  }
  if (verdict_ == VideoVerdict::kVideo) {
    return;  // idle time lowers the mean rate, but does not make it less a video
  }
  DownloadShape shape = shape_of(flow);
  shape.segments = paced_segments_;
  verdict_ = silhouette_verdict(shape, limits);
  if (download.chatter_bytes * 100 > download.bytes * kMostChatterPercent) {
    verdict_ = VideoVerdict::kOther;
  }
  if (verdict_ == VideoVerdict::kVideo) {
    time_to_video_ = now - from_unix_ns(flow.first_ns);
  }
}

void VideoJudge::count_segment(const mt_download& download) {
  if (download.bytes <= counted_through_bytes_) {
    return;  // a sweep has seen its silence before the datapath's record came
  }
  counted_through_bytes_ = download.bytes;
  const Timestamp end = from_unix_ns(download.last_ns);
  ++segments_;
  sizes_.add(static_cast<float>(mt_open_segment_bytes(&download)));
  if (const auto previous = std::exchange(last_end_, end)) {
    intervals_s_.add(static_cast<float>(to_seconds(end - *previous)));
  }
  if (!last_paced_end_ || end - *last_paced_end_ >= kPace) {
    last_paced_end_ = end;
    ++paced_segments_;
  }
}

void VideoJudge::describe(StreamingEvent& event) const {
  event.verdict = name_of(verdict_);
  event.segments = segments_;
  event.segment_size_bytes = sizes_.median();
  event.segment_interval_s = intervals_s_.median();
  if (time_to_video_ && verdict_ == VideoVerdict::kVideo) {
    event.time_to_video_s = to_seconds(*time_to_video_);
  }
}

}  // namespace mediatap
