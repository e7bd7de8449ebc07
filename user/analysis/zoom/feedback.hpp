#pragma once

#include <memory>
#include <vector>

#include "analysis/evidence/call_evidence.hpp"
#include "analysis/quality/loss_ledger.hpp"
#include "analysis/zoom/gap_audit.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

class CallFlow;

/// When the packets with recent values of a sender's clock passed the monitor.
class EchoLog {
 public:
  void add(std::uint32_t clock_ms, Timestamp time);
  /// Since the last packet with exactly this clock.
  Maybe<Duration> age_of(std::uint32_t clock_ms, Timestamp now) const;

 private:
  /// Six bytes, because each stream has a log.
  struct [[gnu::packed]] Entry {
    std::uint16_t clock_ms;  // modulo 2^16, which is over a minute

    std::uint32_t time_us;  // modulo 2^32, which is over an hour
  };

  std::vector<Entry> entries_;  // indexed by the clock; empty until there is media
  Entry first_of_clock_{};
};

/// Reads the receivers' feedback in one call. It can travel on another port than its media, so it
/// is matched by direction and media kind.
class ZoomFeedback {
 public:
  void on_media(CallFlow& flow, Direction direction, mt_media media, std::uint32_t clock_ms,
                Timestamp time) {
    Hop& hop = hops_[direction][media];
    hop.carrier = &flow;
    hop.echoes.add(clock_ms, time);
  }
  void on_feedback(CallFlow& flow, Direction direction, Timestamp time, ByteView message);
  static void on_peers_report(CallFlow& flow, Direction direction, Timestamp time, ByteView bytes);

  /// Once a second: gives the loss beyond the monitor to the flows that carried the media.
  void settle(const std::vector<std::unique_ptr<CallFlow>>& flows, CallEvidence& evidence);
  void forget(const CallFlow& flow);
  /// Whether any feedback has ever been about this.
  bool is_acknowledged(Direction direction, mt_media media) const {
    return hops_[direction][media].reported;
  }

 private:
  struct Hop {
    CallFlow* carrier = nullptr;
    EchoLog echoes;
    LossLedger ledger;
    bool reported = false;
  };

  ByDirection<ByMedia<Hop>> hops_{};
  ByDirection<GapAudit> audits_{};
  ByDirection<GapAudit::Second> this_second_{};
  ByDirection<bool> answered_{};  // in this second
  bool has_settled_ = false;
};

}  // namespace mediatap
