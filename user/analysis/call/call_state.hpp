#pragma once

#include <memory>
#include <string>
#include <vector>

#include "analysis/measure/codec/codec_table.hpp"
#include "analysis/measure/direction.hpp"
#include "analysis/measure/flow/traffic.hpp"
#include "analysis/measure/quality/loss_window.hpp"
#include "analysis/measure/sparse.hpp"
#include "events/call_id.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

struct Assessment;

/// The voice of one direction.
struct VoiceTotals {
  Maybe<Impairment> codec;  ///< empty where none goes this way
  LossShare late;
};

/// What is known of a call's way out of the site, beyond its own connections.
struct WayOut {
  /// What its outer leg has measured of the WAN.
  struct OuterLeg {
    Maybe<double> rtt_ms;
    Count lost_down = 0;
    Count lost_up = 0;
    bool has_reports = false;
  };

  UplinkNumber uplink = 0;
  UplinkNumber previous_uplink = 0;
  Timestamp failed_over_at;
  ByDirection<Count> lost_in_gateway{};
  bool is_in_tunnel = false;
  Maybe<OuterLeg> outer_leg;  ///< the latest, if it has ever had one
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
  Sparse<WayOut> way_out;
  bool has_shown_a_stream = false;
  bool had_sensor_gap = false;
  bool was_bypassed = false;
  /// It is the outer leg of another call, whose identifier it has, and gets no verdict of its own.
  bool is_leg = false;
  std::vector<CallId> linked;  ///< the calls on the other side of a PBX
  /// What the later stages keep about the call. This stage only carries it along.
  std::shared_ptr<Assessment> assessment;
};

}  // namespace mediatap
