#pragma once

#include <memory>
#include <string>

#include "analysis/measure/codec/codec_table.hpp"
#include "analysis/measure/direction.hpp"
#include "analysis/measure/flow/traffic.hpp"
#include "analysis/measure/quality/loss_window.hpp"
#include "analysis/measure/sparse.hpp"
#include "events/call_id.hpp"

namespace mediatap {

struct Assessment;

/// The voice of one direction.
struct VoiceTotals {
  Maybe<Impairment> codec;  ///< empty where none goes this way
  LossShare late;
};

/// All that belongs to one call, and not to the next on the same connections.
struct CallState {
  /// What is left of the connections and streams that have ended.
  struct Ended {
    std::string meeting_id;
    ByDirection<LossCounts> loss{};
    ByDirection<VoiceTotals> voice{};
    ByDirection<bool> has_reports{};
  };

  Maybe<CallId> id;
  Timestamp start;
  Maybe<Timestamp> hung_up_at;  ///< set only as the next call starts
  Sparse<Ended> ended;
  bool has_shown_a_stream = false;
  bool had_sensor_gap = false;
  bool was_bypassed = false;
  /// What the later stages keep about the call. This stage only carries it along.
  std::shared_ptr<Assessment> assessment;
};

}  // namespace mediatap
