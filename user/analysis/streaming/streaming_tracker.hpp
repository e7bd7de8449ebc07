#pragma once

#include <vector>

#include "analysis/streaming/silhouette.hpp"
#include "analysis/streaming/video_judge.hpp"
#include "events/event.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Follows every flow that has downloaded enough to be video, and writes its verdicts.
class StreamingTracker {
 public:
  StreamingTracker(const SilhouetteThresholds& limits, EventSink& sink)
      : limits_(limits), sink_(sink) {}

  void on_segment(const mt_flow_record& record);
  /// The flow has ended, and a new one has taken its addresses and ports.
  void on_replaced(const mt_flow_record& record);
  void on_entry(const mt_flow_key& key, const mt_flow& flow, bool removed);
  /// Straight after a sweep.
  void tick(Timestamp now);
  /// As of that.
  bool is_streaming(const Address& client);

 private:
  struct Download {
    VideoJudge judge;
    Address client;
    Timestamp last_data;
    std::pair<VideoVerdict, VideoVerdict> written;
  };
  struct Reading {
    mt_flow_key key;
    mt_flow flow;
    bool removed;
  };

  bool is_large(const mt_flow& flow) const;
  void judge(const Reading& reading, Timestamp now, bool segment_ended);
  void write(const Reading& reading, const Download& download, Timestamp now, bool ended);

  SilhouetteThresholds limits_;
  EventSink& sink_;
  KeyMap<mt_flow_key, Download> downloads_;
  std::vector<Reading> readings_;
  Timestamp last_tick_;
  Maybe<std::vector<Address>> viewers_;  // sorted; made when first asked for
};

}  // namespace mediatap
