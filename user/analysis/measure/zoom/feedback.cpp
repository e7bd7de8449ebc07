#include "analysis/measure/zoom/feedback.hpp"

#include <array>
#include <utility>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/rtp/rtcp.hpp"
#include "mediatap/zoom_wire.h"

namespace mediatap {
namespace {

/// An earlier report may be about packets from before the monitor was watching.
constexpr Duration kFirstUsableReport = 1s;

Maybe<mt_media> media_of_block(ByteView block) {
  constexpr std::array kMedia{MT_MEDIA_AUDIO, MT_MEDIA_SCREEN, MT_MEDIA_VIDEO};
  const std::size_t index = block.u8(ZOOM_BLOCK_KIND_AT) - 1U;
  return index < kMedia.size() ? Maybe<mt_media>(kMedia[index]) : std::nullopt;
}

}  // namespace

void ZoomFeedback::on_feedback(Flow& flow, Direction direction, Timestamp time, ByteView message) {
  if (flow.role().kind == MT_FLOW_ZOOM_PEER) {  // which has no pings
    flow.on_control(direction, Control::kFeedback, time);
  }
  ByteView block = message.from(ZOOM_FEEDBACK_BLOCKS_AT);
  for (int left = message.u8(ZOOM_FEEDBACK_COUNT_AT); left > 0 && block.has(ZOOM_BLOCK_LOST_AT, 2);
       --left, block = block.from(ZOOM_BLOCK_SIZE + block.u8(ZOOM_BLOCK_SIZE - 1))) {
    const auto media = media_of_block(block);
    if (!media) {
      continue;
    }
    Hop& hop = hops_[opposite(direction)][*media];
    hop.reported = true;
    this_second_[opposite(direction)].reported += block.u16(ZOOM_BLOCK_LOST_AT);
    if (block.u16(ZOOM_BLOCK_RECEIVED_AT) > 0) {
      answered_[opposite(direction)] = true;
      flow.path().measured.ways[opposite(direction)].receiver.acknowledge_promptly(time);
    }
    if (time - flow.start() >= kFirstUsableReport) {
      hop.ledger.add_reported(block.u16(ZOOM_BLOCK_LOST_AT));
    }
    const auto age = hop.echoes.age_of(block.u32(ZOOM_BLOCK_ECHO_AT), time);
    if (age && hop.carrier != nullptr) {
      const Duration rtt = *age - block.u32(ZOOM_BLOCK_HELD_AT) * 1ms;
      if (rtt > -EchoLog::kClockStep) {  // so the hold time can exceed a short round trip
        hop.carrier->add_rtt(side_before(direction),
                             {RttSource::kFeedback, std::max<Duration>(rtt, 0s)});
      }
    }
  }
}

/// A server passes on the reports of participants whose media it may not, so only a peer's count.
void ZoomFeedback::on_peers_report(Flow& flow, Direction direction, Timestamp time,
                                   ByteView bytes) {
  const RtcpPacket packet(bytes);
  PathMeasurements::Way& way = flow.path().measured.ways[direction];
  for (const SenderReport& report : packet.senders) {
    way.claims.on_sender_report(report.ssrc, report.packets, time, way.sender.last_media(),
                                flow.traffic().total(direction).packets);
  }
}

void ZoomFeedback::settle(std::span<Flow* const> flows, CaptureAudit& capture) {
  const bool first = !std::exchange(has_settled_, true);
  auto seconds = std::exchange(this_second_, {});
  for (const Direction direction : kDirections) {
    GapAudit::Second& second = seconds[direction];
    for (const mt_media media : {MT_MEDIA_AUDIO, MT_MEDIA_SCREEN, MT_MEDIA_VIDEO}) {
      Hop& hop = hops_[direction][media];
      Count most_received = 0;
      for (Flow* flow : flows) {
        if (flow->traffic().is_at_rest() && !first) {
          continue;
        }
        const auto [received, gaps, lost] = flow->traffic().take_hop_counts(direction, media);
        hop.ledger.add_missing(gaps);
        second.arrived += hop.reported ? received : 0;
        second.missed += hop.reported ? lost : 0;
        if (received > most_received) {
          most_received = received;
          hop.carrier = flow;
        }
      }
      const Count beyond = hop.ledger.settle();
      if (hop.reported && hop.carrier != nullptr) {
        hop.carrier->traffic().add_loss_beyond(direction, beyond);
      }
    }
  }
  const bool any_passed = seconds[Direction::kUp].arrived + seconds[Direction::kDown].arrived > 0;
  for (const Direction direction : kDirections) {
    GapAudit::Second& second = seconds[direction];
    second.is_unanswered = !std::exchange(answered_[direction], false) && any_passed;
    if (const auto check = audits_[direction].add(second)) {
      capture.add(direction, *check);
    }
  }
}

void ZoomFeedback::forget(const Flow& flow) {
  for (auto& direction : hops_) {
    for (Hop& hop : direction) {
      hop.carrier = hop.carrier == &flow ? nullptr : hop.carrier;
    }
  }
}

}  // namespace mediatap
