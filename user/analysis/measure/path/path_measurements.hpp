#pragma once

#include <memory>

#include "analysis/measure/path/acknowledgements.hpp"
#include "analysis/measure/path/capture_audit.hpp"
#include "analysis/measure/path/delay_log.hpp"
#include "analysis/measure/path/empty_reports.hpp"
#include "analysis/measure/path/queue_window.hpp"
#include "analysis/measure/path/rtt_window.hpp"
#include "analysis/measure/path/sender_activity.hpp"
#include "analysis/measure/path/sender_claims.hpp"
#include "analysis/measure/path/transport_feedback.hpp"

namespace mediatap {

/// What is measured of the two ends and the way between them, over all connections of a path.
struct PathMeasurements {
  /// One direction's sender and receiver.
  struct Way {
    SenderActivity sender;
    SenderClaims claims;
    Acknowledgements receiver;
    EmptyReports empty_reports;  ///< of its receiver
  };

  /// What header extensions and retransmissions show of one direction. Few paths have these.
  struct EncryptedWay {
    TransportFeedback feedback;
    QueueWindow queue;
    /// The video that has a repair stream, and how much of it was asked for again.
    LossWindow::Second resent;
    LossWindow resent_window;
  };

  EncryptedWay& encrypted_way(Direction direction) {
    if (!encrypted_ways) [[unlikely]] {
      encrypted_ways = std::make_unique<ByDirection<EncryptedWay>>();
    }
    return (*encrypted_ways)[direction];
  }

  void add_rtt(Side side, RttSample sample);
  /// The media has moved to a peer, or to another server.
  void on_new_far_end();
  /// The client has turned out to be the other end.
  void turn_round();
  /// Signalling says that media may be missing, so what the ends have claimed no longer holds.
  void on_agreed_silence();

  /// From the client to the far end and back.
  Maybe<Duration> round_trip() const;
  /// Of either end, as of the last reading.
  Timestamp last_media() const;
  bool has_goodbye() const;

  Timestamp last_read;
  bool has_false_reports = false;
  bool has_merged_datagrams = false;
  ByDirection<Way> ways{};
  std::unique_ptr<ByDirection<EncryptedWay>> encrypted_ways;
  BySide<RttWindow> recent_rtt{};
  CaptureAudit capture;
  BySide<RttSummary> rtt{};
  BySide<Maybe<Timestamp>> last_rtt_request{};  ///< when that of the latest sample passed
  DelayLog delays;
};

}  // namespace mediatap
