#include "capture/files/steady_file.hpp"

#include <algorithm>
#include <stdexcept>

namespace mediatap {

/// A gap before the last packet may be a quiet time, so there only a step back is taken for wrong.
void SteadyFile::check_leap(CapturedPacket& packet, Timestamp before) {
  copied_bytes_.assign(packet.bytes.begin(), packet.bytes.end());
  packet.bytes = copied_bytes_;
  look_ahead();
  if (!ahead_) {
    packet.time = std::max(packet.time, before);
  } else if (is_far(ahead_->time, packet.time) && !is_far(ahead_->time, before)) {
    packet.time = before;
  }
}

void SteadyFile::look_ahead() {
  looked_ahead_ = true;
  ahead_.reset();
  try {
    if (CapturedPacket packet; file_.next(packet)) {
      ahead_ = packet;
    }
  } catch (const std::runtime_error&) {
    damage_ahead_ = std::current_exception();  // the packet before it still counts
  }
}

bool SteadyFile::take_ahead(CapturedPacket& packet) {
  if (damage_ahead_) {
    std::rethrow_exception(damage_ahead_);
  }
  if (ahead_) {
    packet = *ahead_;
    looked_ahead_ = false;
  }
  return ahead_.has_value();
}

}  // namespace mediatap
