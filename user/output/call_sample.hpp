#pragma once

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

  Mean frame_rate_fps;
  Mean lan_rtt_ms;
  Mean wan_rtt_ms;
  Maybe<double> jitter_ms;  ///< the worst
  Count packets = 0;  ///< of the flows whose loss is known, with those lost before the monitor
  Count lost_in_lan = 0;
  Count lost_in_wan = 0;

  void add(const StreamEvent& stream) {
    if (stream.id.media == "video") {
      frame_rate_fps.add(stream.frame_rate_fps);
    }
    jitter_ms = std::max(jitter_ms, stream.jitter_ms);
  }

  void add(const FlowEvent& flow) {
    lan_rtt_ms.add(flow.to_client.typical_ms);
    wan_rtt_ms.add(flow.to_server.typical_ms);
    packets += flow.packets_sent().value_or(0);
    lost_in_lan += flow.lost_in_lan().value_or(0);
    lost_in_wan += flow.lost_in_wan().value_or(0);
  }

  void add(const CallSample& other) {
    frame_rate_fps.add(other.frame_rate_fps);
    lan_rtt_ms.add(other.lan_rtt_ms);
    wan_rtt_ms.add(other.wan_rtt_ms);
    jitter_ms = std::max(jitter_ms, other.jitter_ms);
    packets += other.packets;
    lost_in_lan += other.lost_in_lan;
    lost_in_wan += other.lost_in_wan;
  }

  Maybe<double> percent_of_packets(Count lost) const {
    return packets > 0
               ? Maybe<double>(100.0 * static_cast<double>(lost) / static_cast<double>(packets))
               : std::nullopt;
  }
  Maybe<double> loss_percent() const { return percent_of_packets(lost_in_lan + lost_in_wan); }
};

}  // namespace mediatap
