#pragma once

#include <algorithm>
#include <array>

#include "events/event.hpp"

namespace mediatap {

/// What the streams and flows of a call did in some period, for a graph. Samples add up.
struct CallSample {
  class Mean {
   public:
    void add(Maybe<double> value) {
      sum_ += value.value_or(0);
      count_ += value ? 1 : 0;
    }
    void add(const Mean& other) {
      sum_ += other.sum_;
      count_ += other.count_;
    }
    Maybe<double> value() const { return count_ > 0 ? Maybe<double>(sum_ / count_) : std::nullopt; }

   private:
    double sum_ = 0;
    double count_ = 0;
  };

  /// Packets lost in one place, of those that entered it.
  struct Loss {
    double lost = 0;
    double sent = 0;

    Maybe<double> percent() const {
      return sent > 0 ? Maybe<double>(100 * std::min(lost / sent, 1.0)) : std::nullopt;
    }
  };

  Mean frame_rate_fps;
  Mean lan_rtt_ms;
  Mean wan_rtt_ms;
  Maybe<double> jitter_ms;  ///< the worst
  // Up, and down. A loss in one direction is no share of the other's packets.
  std::array<Loss, 2> before{};
  std::array<Loss, 2> beyond{};

  void add(const StreamEvent& stream) {
    if (stream.id.media == "video") {
      frame_rate_fps.add(stream.frame_rate_fps);
    }
    jitter_ms = std::max(jitter_ms, stream.jitter_ms);
  }

  void add(const FlowEvent& flow) {
    lan_rtt_ms.add(flow.to_client.typical_ms);
    wan_rtt_ms.add(flow.to_server.typical_ms);
    for (const std::size_t i : {0, 1}) {
      const FlowEvent::Direction& way = i == 0 ? flow.up : flow.down;
      const auto packets = static_cast<double>(way.packets);
      if (way.packets_lost) {
        before[i].lost += static_cast<double>(*way.packets_lost);
        before[i].sent += static_cast<double>(*way.packets_lost) + packets;
      }
      // An RTCP report's count falls into one interval, and is about several.
      if (way.packets_lost_beyond) {
        beyond[i].lost += way.loss_beyond_percent ? *way.loss_beyond_percent / 100 * packets
                                                  : static_cast<double>(*way.packets_lost_beyond);
        beyond[i].sent += packets;
      }
    }
  }

  void add(const CallSample& other) {
    frame_rate_fps.add(other.frame_rate_fps);
    lan_rtt_ms.add(other.lan_rtt_ms);
    wan_rtt_ms.add(other.wan_rtt_ms);
    jitter_ms = std::max(jitter_ms, other.jitter_ms);
    for (const std::size_t i : {0, 1}) {
      before[i] = {before[i].lost + other.before[i].lost, before[i].sent + other.before[i].sent};
      beyond[i] = {beyond[i].lost + other.beyond[i].lost, beyond[i].sent + other.beyond[i].sent};
    }
  }

  /// Each is that of the worse direction, and empty where neither is known.
  Maybe<double> lan_loss_percent() const {
    return std::max(before[0].percent(), beyond[1].percent());
  }
  Maybe<double> wan_loss_percent() const {
    return std::max(before[1].percent(), beyond[0].percent());
  }
  Maybe<double> loss_percent() const { return std::max(lan_loss_percent(), wan_loss_percent()); }
};

}  // namespace mediatap
