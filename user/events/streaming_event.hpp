#pragma once

#include "events/flow_event.hpp"

namespace mediatap {

/// All figures run from the flow's start.
struct StreamingEvent {
  bool ended = false;
  Connection connection;
  Text verdict;
  Text silhouette_verdict;
  Count silhouette_adus = 0;
  double duration_s = 0;
  Count down_payload_bytes = 0;
  double down_payload_bitrate_bps = 0;
  double down_mean_payload_bytes = 0;
  Count segments = 0;
  Maybe<double> segment_size_bytes;
  Maybe<double> segment_interval_s;
  Maybe<double> time_to_video_s;

  static void fields(auto& e, auto&& field) {
    Connection::fields(e.connection, field);
    field("verdict", e.verdict, "`video`, `maybe` or `other`, by mediatap's rules.");
    field("silhouette_verdict", e.silhouette_verdict, "The same, by the published rule.");
    field("silhouette_adus", e.silhouette_adus, "The published rule's count of data units.");
    field("duration_s", e.duration_s, "From the first packet to the latest payload to the client.");
    field("down_payload_bytes", e.down_payload_bytes, "TCP or UDP payload to the client.");
    field("down_payload_bitrate_bps", e.down_payload_bitrate_bps, "That over the duration.");
    field("down_mean_payload_bytes", e.down_mean_payload_bytes, "For each packet with payload.");
    field("segments", e.segments, "Large responses, each ended by a request or by a pause.");
    field("segment_size_bytes", e.segment_size_bytes, "Their median size.");
    field("segment_interval_s", e.segment_interval_s, "The median time between their ends.");
    field("time_to_video_s", e.time_to_video_s, "From the first packet to the verdict `video`.");
  }
};

}  // namespace mediatap
