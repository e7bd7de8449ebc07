#pragma once

#include <array>
#include <memory>
#include <vector>

#include "analysis/alerts/alert_board.hpp"
#include "analysis/alerts/health_window.hpp"
#include "analysis/zoom/feedback.hpp"

namespace mediatap {

class CallFlow;
class Meeting;

struct LegKey {
  mt_address client;
  mt_address server;
  std::array<std::uint16_t, 4> ports;  ///< zero for Zoom, which spreads a call over several

  static LegKey of(const mt_flow_key& key, const mt_flow_role& role);
};

/// One client's call with one far end: the connections that share a path, and so share its faults.
class Leg {
 public:
  explicit Leg(const LegKey& key) : key_(key) {}
  Leg(Leg&&) = delete;

  void add(CallFlow& flow) { flows_.push_back(&flow); }
  void remove(CallFlow& flow);

  RttWindow& rtt(Side side) { return rtt_[side]; }
  /// From the client to the far end and back.
  Maybe<Duration> round_trip() const;
  /// Half of that, and a usual packet time and jitter buffer.
  Maybe<Duration> mouth_to_ear() const;
  ZoomFeedback& feedback();

  /// Once a second: weighs the evidence, and tells the meeting what this client suffers from.
  void check(const AlertThresholds& thresholds, bool trusted);
  /// After every leg has been checked.
  void publish_alerts(Timestamp now, EventSink& sink);
  void end_alerts(Timestamp now, EventSink& sink);

  const LegKey& key() const { return key_; }
  const std::vector<CallFlow*>& flows() const { return flows_; }

 private:
  /// The connection that stands for the call: the latest one with media, or else any.
  CallFlow& main_flow() const;

  std::unique_ptr<ZoomFeedback> feedback_;
  LegKey key_;
  std::vector<CallFlow*> flows_;
  BySide<RttWindow> rtt_{};
  Count tcp_packets_ = 0;
  AlertBoard alerts_;
};

}  // namespace mediatap
