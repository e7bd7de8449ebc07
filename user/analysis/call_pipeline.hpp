#pragma once

#include <memory>
#include <vector>

#include "analysis/assessment.hpp"
#include "analysis/call/call_table.hpp"
#include "analysis/options.hpp"
#include "analysis/publish/media_events.hpp"
#include "analysis/site/incident_tracker.hpp"
#include "analysis/site/load_meter.hpp"
#include "analysis/site/meeting_troubles.hpp"

namespace mediatap {

/// Takes each call through the stages, and carries values from one to the next. It has no rules of
/// its own, only their order.
class CallPipeline final : private CallListener {
 public:
  /// What each call is compared with.
  struct Site {
    const Gateway& gateway;
    const LoadMeter& meter;
    std::function<bool(const Address&)> is_streaming;
  };

  CallPipeline(const AnalysisOptions& options, Site site, EventSink& sink);

  CallTable& calls() { return calls_; }
  SessionTable& sessions() { return sessions_; }
  SensorState& sensor() { return sensor_; }

  /// For each uplink, the far end of its oldest call, as of the last second.
  const std::vector<ProbeTarget>& probe_targets() const { return probe_targets_; }

  void tick(Timestamp now, Tick tick);
  /// Ends a connection whose key a new one is about to take.
  void drop(CallFlow& flow, Timestamp now);

 private:
  void on_replaced(Call& call, Timestamp now) override { report(call, now, {}); }
  void on_signalling_alone(SignalledCall& call, Timestamp now, bool ended) override;
  void on_registration(const Phone& phone, Timestamp now) override;

  void take_turn(Call& call, Timestamp now, Tick tick);
  void weigh_legs(Call& call, Timestamp now);
  Symptoms weigh_second(Call& call, Timestamp now, const Pbx& pbx, CallReading& reading);
  /// `outermost` is the call itself, or its outer leg.
  void take_symptoms(Call& call, const Symptoms& symptoms, Call& outermost,
                     const CallReading& reading);
  void show_to_site(Call& call, Timestamp now, const Symptoms& symptoms, const DelayLog& delays);
  void compare_calls(Timestamp now, bool last);

  void report(Call& call, Timestamp now, Tick tick, bool must_end = false);
  void report_verdict(Call& call, Timestamp now, bool ended);
  void report_evidence(Call& call, Timestamp now, std::span<const Trace> traces);
  void report_sip_call(SignalledCall& call, Timestamp now, bool ended, const CallIdentity& identity,
                       const CallTotals& totals, Verdict media, const CallState* state);
  void report_alerts(Call& call, Timestamp now);
  void show_trouble(const Call& call) const;
  void end_stream(Call& call, Stream& stream, Timestamp now);
  void end_flow(CallFlow& flow, Timestamp now);

  const AnalysisOptions& options_;
  EventSink& sink_;
  Site site_;
  std::vector<LinkState> links_;  // by uplink
  std::vector<ProbeTarget> probe_targets_;
  std::uint32_t turn_ = 0;
  StreamOptions stream_options_;
  SensorState sensor_;
  SessionTable sessions_{site_.gateway, *this};
  MeetingTracker meetings_;
  CallTable calls_{stream_options_, sessions_, meetings_, *this};
  ResearchEvents research_{sink_, calls_.directory()};
  CallReading reading_;  // of the call at hand
  CallReading outer_reading_;
  MeetingTroubles meeting_troubles_;
  IncidentTracker incidents_;
  std::vector<std::shared_ptr<Assessment>> compared_;  // in this second; some may have ended since
};

}  // namespace mediatap
