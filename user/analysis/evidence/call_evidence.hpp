#pragma once

#include <memory>

#include "analysis/evidence/break_watch.hpp"
#include "analysis/evidence/capture_check.hpp"
#include "analysis/evidence/feedback_watch.hpp"
#include "analysis/evidence/one_way_watch.hpp"
#include "analysis/evidence/queue_window.hpp"
#include "analysis/evidence/reception_watch.hpp"
#include "analysis/evidence/rtt_window.hpp"
#include "analysis/evidence/silence_watch.hpp"
#include "analysis/evidence/tcp_watch.hpp"

namespace mediatap {

/// What passed in one direction, over all of a call's connections.
struct Passage {
  LossWindow together;
  /// The connection that lost most, before the monitor and beyond it.
  struct Worst {
    const LossWindow* window = nullptr;
    const ConnectionId* connection = nullptr;
  };
  std::array<Worst, 2> worst{};
  /// Media that its receiver is known to acknowledge passed in the last second.
  bool expects_answer = false;
  /// Its numbers count control messages too, and its receivers report several times a second.
  bool is_zoom = false;

  void add(const LossWindow& window, const ConnectionId& connection);
};

/// All that is known of a call beyond its single streams. docs/metrics.md explains each kind.
class CallEvidence {
 public:
  /// Each kind that is about one direction: its sender, its media and its receiver.
  struct Way {
    SilenceWatch sender;
    OneWayWatch one_way;
    BreakWatch breaks;
    ReceptionWatch receiver;
  };

  /// The same for what header extensions and retransmissions show. Few calls have these.
  struct SecureWay {
    FeedbackWatch feedback;
    QueueWindow queue;
    /// Of the video that has a repair stream, and how much of it was asked for again.
    LossWindow::Second resent;
    LossWindow resent_window;
  };

  SecureWay& secure_way(Direction direction);
  Way& way(Direction direction) { return ways_[direction]; }
  const Way& way(Direction direction) const { return ways_[direction]; }
  RttWindow& rtt(Side side) { return rtt_[side]; }
  CaptureCheck& capture() { return capture_; }
  const CaptureCheck& capture() const { return capture_; }

  /// The call has moved to a peer, or to another server.
  void on_new_far_end();

  /// Each second in which signalling says that media may be missing.
  void excuse_silence(Timestamp now);

  /// From the client to the far end and back.
  Maybe<Duration> round_trip() const;
  /// Half of that, and a usual packet time and jitter buffer.
  Maybe<Duration> mouth_to_ear() const;

  /// Once a second, after the streams have added their own symptoms. `tcp` may be null.
  void weigh(Timestamp start, Timestamp now, const ByDirection<Passage>& passed, TcpWatch* tcp,
             Symptoms& symptoms);

 private:
  void weigh_round_trips(Symptoms& symptoms);
  void weigh_silence(Direction direction, Timestamp start, Timestamp now, const Passage& passed,
                     Symptoms& symptoms);
  /// Returns whether both directions have gaps at once.
  bool weigh_gaps(const ByDirection<Passage>& passed, Symptoms& symptoms);
  void weigh_secure_way(Direction direction, Timestamp now, Symptoms& symptoms);
  void hide_aftermath(Symptoms& symptoms);

  ByDirection<Way> ways_{};
  std::unique_ptr<ByDirection<SecureWay>> secure_ways_;
  BySide<RttWindow> rtt_{};
  CaptureCheck capture_;
  Timestamp excused_at_;
  EnumArray<Side, std::uint8_t, kSides.size()> aftermath_s_{};
  ByDirection<Maybe<Duration>> held_breaks_{};
};

}  // namespace mediatap
