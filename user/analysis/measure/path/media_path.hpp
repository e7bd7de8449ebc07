#pragma once

#include <memory>

#include "analysis/measure/flow/flow.hpp"
#include "analysis/measure/path/path_measurements.hpp"
#include "analysis/measure/rtp/rtp_session.hpp"
#include "analysis/measure/service/service_clues.hpp"
#include "analysis/measure/zoom/feedback.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

struct Session;

/// What the connections between one client and its far end share. A report may come on another
/// port than its media, and a stream may go on in another, so they measure into this together.
/// The next stage decides which connections share one.
struct MediaPath {
  /// Zoom keeps its server's connections while the media goes to a peer. They then do not.
  bool leads_to_far_end(const Flow& flow) const {
    return &flow == main_flow || KeyEqual()(flow.far_address(), main_flow->far_address());
  }

  ZoomFeedback& zoom_feedback() {
    if (!zoom) {
      zoom = std::make_unique<ZoomFeedback>();
    }
    return *zoom;
  }

  const Flow* main_flow = nullptr;   ///< the one with the voice
  const Session* session = nullptr;  ///< null unless signalling has set the media up
  std::unique_ptr<ZoomFeedback> zoom;
  RtpSession rtp;
  ServiceClues clues;
  PathMeasurements measured;
};

}  // namespace mediatap
