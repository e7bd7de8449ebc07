#pragma once

#include <vector>

#include "analysis/call/gateway_reading.hpp"
#include "analysis/measure/path/sender_activity.hpp"
#include "analysis/measure/readings.hpp"
#include "events/capture_gap.hpp"

namespace mediatap {

class Call;

/// What went one way, over all of a call's connections.
struct DirectionActivity {
  /// The connection that lost most. The pointers are valid until the tick ends.
  struct Worst {
    const LossWindow* window = nullptr;
    const ConnectionId* connection = nullptr;
  };

  void add(const LossWindow& window, const ConnectionId& connection);

  LossWindow loss;
  Worst worst_before;
  Worst worst_beyond;
  SenderActivity sender;
  bool sends_unseen = false;  ///< its sender shows that it sends media, of which none passes
  /// Its receiver has stopped acknowledging the media that passes.
  Maybe<Timestamp> unanswered_since;
  /// Signalling has agreed that media goes this way, and its receiver's reports have named no
  /// source since.
  Maybe<Timestamp> unheard_since;
  bool uses_unsignalled_port = false;  ///< its sender does. Set only with `unheard_since`.
  Maybe<EncryptedReading> encrypted;
  bool is_reported_on = false;  ///< its receiver's reports have named a source
};

/// All that was measured of one second of a call, whatever its service.
struct CallReading {
  Timestamp now;
  Timestamp start;
  bool is_under_way = false;
  bool may_be_silent = false;  ///< signalling says so: it is being set up, on hold, or over
  bool has_sensor_gap = false;
  bool is_bypassed = false;  ///< a flow offload may take packets past the monitor
  /// Its receivers report several times a second, so `loss` shows that beyond the monitor too.
  bool has_prompt_reports = false;
  std::vector<StreamReading> streams;
  ByDirection<DirectionActivity> ways{};
  BySide<RoundTripReading> round_trips{};
  CaptureReading capture;
  Maybe<TcpReading> tcp;
  Maybe<GatewayReading> gateway;
  bool is_in_tunnel = false;
};

/// What the sensor knows of its own sight.
struct SensorState {
  Maybe<CaptureGap> gap;  ///< lately
  bool is_bypassed = false;

  bool has_missed(Timestamp call_start) const { return gap && call_start <= gap->since; }
};

/// Once a second: closes that second of a settled call. `reading` keeps its memory for the next.
void read_second(Call& call, Timestamp now, const SensorState& sensor, CallReading& reading);

}  // namespace mediatap
