#include "analysis/measure/quality/frame_assembler.hpp"

#include <algorithm>

namespace mediatap {
namespace {

/// A second of video with a hole in every frame; a later retransmission is of no use.
constexpr std::size_t kMaxOpenFrames = 32;

}  // namespace

bool FrameAssembler::OpenFrame::is_complete() const {
  if (stated_packets > 0) {
    return packets >= stated_packets;
  }
  return start_index >= 0 && end_index >= start_index && packets > end_index - start_index;
}

std::optional<CompleteFrame> FrameAssembler::add(const FramePacket& packet) {
  auto frame = std::find_if(open_.rbegin(), open_.rend(),
                            [&](const OpenFrame& open) { return open.sent == packet.sent; });
  if (frame == open_.rend()) {
    if (open_.size() == kMaxOpenFrames) {
      open_.erase(open_.begin());
    }
    open_.push_back({.sent = packet.sent, .first_arrival = packet.arrival});
    frame = open_.rbegin();
  }
  frame->size += packet.size;
  frame->packets += 1;
  frame->stated_packets = std::max(frame->stated_packets, packet.frame_packets);
  if (packet.starts_frame) {
    frame->start_index = packet.index;
  }
  if (packet.ends_frame) {
    frame->end_index = packet.index;
  }
  return close_if_complete(std::next(frame).base(), packet.arrival);
}

std::optional<CompleteFrame> FrameAssembler::add_start(RtpTimestamp sent, std::int64_t index,
                                                       Timestamp now) {
  const auto frame = std::ranges::find(open_, sent, &OpenFrame::sent);
  if (frame == open_.end()) {
    return std::nullopt;
  }
  frame->start_index = index;
  return close_if_complete(frame, now);
}

inline std::optional<CompleteFrame> FrameAssembler::close_if_complete(
    std::vector<OpenFrame>::iterator frame, Timestamp now) {
  if (!frame->is_complete()) {
    return std::nullopt;
  }
  const CompleteFrame complete{frame->sent, now, std::max(now - frame->first_arrival, Duration{}),
                               frame->size, frame->packets};
  open_.erase(frame);
  return complete;
}

}  // namespace mediatap
