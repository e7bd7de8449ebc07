#pragma once

#include <span>

#include "analysis/measure/path/capture_audit.hpp"
#include "analysis/measure/quality/loss_ledger.hpp"
#include "analysis/measure/zoom/echo_log.hpp"
#include "analysis/measure/zoom/gap_audit.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

class Flow;

/// Reads the receivers' feedback on one path. It can travel on another port than its media, so it
/// is matched by direction and media kind.
class ZoomFeedback {
 public:
  void on_media(Flow& flow, Direction direction, mt_media media, std::uint32_t clock_ms,
                Timestamp time) {
    Hop& hop = hops_[direction][media];
    hop.carrier = &flow;
    if (media != MT_MEDIA_SCREEN) {  // whose echo does not match the pings in real captures
      hop.echoes.add(clock_ms, time);
    }
  }
  void on_feedback(Flow& flow, Direction direction, Timestamp time, ByteView message);
  static void on_peers_report(Flow& flow, Direction direction, Timestamp time, ByteView bytes);

  /// Once a second: gives the loss beyond the monitor to the flows that carried the media.
  void settle(std::span<Flow* const> flows, CaptureAudit& capture);
  void forget(const Flow& flow);
  /// Whether any feedback has ever been about this.
  bool is_acknowledged(Direction direction, mt_media media) const {
    return hops_[direction][media].reported;
  }

 private:
  struct Hop {
    Flow* carrier = nullptr;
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
