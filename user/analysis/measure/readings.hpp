/// What was measured of one second, as plain values. The evidence stage judges by these alone.
#pragma once

#include <array>

#include "analysis/measure/connection_id.hpp"
#include "analysis/measure/direction.hpp"
#include "analysis/measure/quality/loss_window.hpp"

namespace mediatap {

/// A stream's stalls that ended in each of the last seconds.
struct RecentStalls {
  std::array<float, 3> ms{};  ///< newest first
  bool by_loss = false;       ///< the latest of them
};

/// Voice that came too late for the receiver's buffer.
struct LateVoice {
  double percent = 0;   ///< of the last seconds' packets
  double total_ms = 0;  ///< of voice, with older seconds counting less
  double delay_ms = 0;  ///< of the latest of them
  int packets = 0;      ///< in this second
};

/// What a receiver's latest RTCP reports say. It holds until the next one comes.
struct ReceiverReading {
  LossShare lost_beyond;
  Maybe<double> jitter_beyond_ms;
  int new_seconds = 0;  ///< that the report covers; zero after its first reading
};

/// The same for its VoIP metrics (RFC 3611).
struct VoipMetricsReading {
  Maybe<LossShare> lost_beyond;  ///< empty where its plain reports count that more finely
  LossShare discarded;
  int new_seconds = 0;
};

struct StreamReading {
  Direction direction = Direction::kUp;
  const ConnectionId* connection = nullptr;  ///< valid until the tick ends
  RecentStalls unexplained_stalls;
  RecentStalls explained_stalls;  ///< by loss or delay on the way to the monitor
  /// Its sender counts voice that has neither passed nor arrived since then, while other media has.
  Maybe<Timestamp> voice_missing_since;
  Maybe<double> jitter_ms;  ///< where it says something about the network
  Maybe<LateVoice> late;
  Maybe<ReceiverReading> receiver;
  Maybe<VoipMetricsReading> voip_metrics;
};

/// The round trips from the monitor to one side and back.
struct RoundTripReading {
  Maybe<Duration> lowest;      ///< of this second, if it had one to rely on
  Maybe<Duration> latest;      ///< of any second
  Maybe<double> variation_ms;  ///< from sample to sample; empty if this second had none
  double queue_ms = 0;         ///< how far unsteady samples lie above the lowest ever
  int seconds = 1;             ///< since the sample before this second's
};

/// What header extensions and retransmissions show of one direction of an encrypted call.
struct EncryptedReading {
  LossWindow late;  ///< as `lost`, the packets that queued for longer than a buffer holds
  Duration longest_wait{};
  LossWindow resent;  ///< as `lost_beyond`, the video that was asked for again
  /// Transport-wide feedback has stopped, though media has passed since then.
  Maybe<Timestamp> unanswered_since;
};

/// What the segments of a call in TCP show.
struct TcpReading {
  struct Way {
    LossWindow loss;
    Maybe<Timestamp> stuck_since;  ///< the same data is sent again and again
    bool is_receiver_heard = false;
  };

  ByDirection<Way> ways{};
  BySide<Timestamp> last_trouble{};  ///< a lost segment, or a queue
  bool is_closed = false;
};

/// What the receivers say of the gaps that the monitor saw.
struct CaptureReading {
  bool has_reports = false;
  /// Whether the latest report on any gaps, in this second, also missed those packets.
  Maybe<bool> confirms_gaps;
  bool drops_now = false;             ///< they have lately had packets that the monitor missed
  bool has_begun_to_drop = false;     ///< in this second
  ByDirection<LossShare> reported{};  ///< what they really missed, while the capture drops
};

}  // namespace mediatap
