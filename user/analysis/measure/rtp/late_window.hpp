#pragma once

#include "analysis/measure/quality/late_packets.hpp"
#include "analysis/measure/readings.hpp"

namespace mediatap {

/// One stream's voice that came too late in the last seconds.
class LateWindow {
 public:
  void add(const LatePackets::Spell& spell) {
    packets_ += static_cast<std::int32_t>(spell.packets);
    delay_ms_ = std::max(delay_ms_, static_cast<float>(to_ms(spell.delay)));
  }

  /// Once a second, with the packets that it had and the stream's usual number.
  void close_second(std::int32_t arrived, float rate) {
    constexpr float kKeptEachSecond = 0.9F;
    late_ms_ =
        late_ms_ * kKeptEachSecond + 1000 * static_cast<float>(packets_) / std::max(rate, 1.0F);
    window_.push({std::max(arrived - packets_, 0), std::exchange(packets_, 0)});
    delay_ms_ = window_.share(false).lost > 0 ? delay_ms_ : 0;
  }

  LateVoice reading() const {
    return {window_.share(false).percent(), late_ms_, delay_ms_, window_.second(0).lost};
  }

 private:
  LossWindow window_;
  std::int32_t packets_ = 0;  // in this second
  float late_ms_ = 0;
  float delay_ms_ = 0;
};

}  // namespace mediatap
