#pragma once

#include <array>
#include <bit>
#include <cstring>

#include "analysis/call_flow.hpp"
#include "analysis/quality/frame_assembler.hpp"
#include "analysis/quality/sequence_tracker.hpp"
#include "analysis/quality/stall_model.hpp"
#include "analysis/stream_figures.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

inline mt_stream_key stream_key_of(const mt_media_record& record) {
  mt_stream_key key;
  const std::uint64_t last = record.ssrc | std::uint64_t{record.header.sender_end} << 32;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < sizeof(key) / 8; ++i) {
    const std::uint64_t word = i < sizeof(key.flow) / 8 ? word_of(record.header.flow, i) : last;
    std::memcpy(reinterpret_cast<char*>(&key) + 8 * i, &word, 8);
  }
  return key;
}

/// What all RTP streams share: counting, reporting periods and the end of life.
class Stream {
 public:
  /// It writes no event until it has `min_packets`.
  Stream(const mt_media_record& first, CallFlow& flow, const Context& context, Count min_packets);
  Stream(Stream&&) = delete;
  virtual ~Stream() = default;

  void add(const mt_media_record& record);
  /// Starts to bring what add() will touch into the processor's cache.
  [[gnu::always_inline]] void prefetch() const {
    constexpr std::size_t kLineSize = 64;
    constexpr std::size_t kHotLines = 6;  // at the start of this class, and of each derived one
    const char* start = reinterpret_cast<const char*>(this);
#pragma GCC unroll 8
    for (std::size_t line = 0; line < kHotLines; ++line) {
      __builtin_prefetch(start + line * kLineSize);
      __builtin_prefetch(start + sizeof(Stream) + line * kLineSize);
    }
  }
  /// The datapath has removed the stream's entry, of which this is the last reading.
  void on_removed(const mt_stream& entry);

  /// Before a tick's events: passes on what the flow and the meeting need to know.
  /// `second`: a second has passed. `final`: the stream ends at this tick.
  virtual void prepare_tick(Timestamp now, bool second, bool final) = 0;
  /// Writes a `stream` event for the time since the last one, if there were packets.
  void report(Timestamp now);
  /// Writes what is left, and then `stream_end`.
  void end(Timestamp now);

  const mt_stream_key& key() const { return key_; }
  CallFlow& flow() const { return flow_; }
  Direction direction() const { return direction_; }
  bool is_removed() const { return removed_; }

 protected:
  /// `after_drop`: the agent dropped the records just before this one.
  virtual void measure(const mt_media_record& record, bool after_drop) = 0;
  virtual mt_media media() const = 0;
  /// Sets all fields but the identity.
  virtual void describe(StreamEvent& event, const StreamFigures& figures, Duration period) = 0;

  /// Follows the sequence and counts the payload. Not for FEC, which has its own numbers.
  SequenceTracker::Result count_media(const mt_media_record& record);
  void count_frame(const CompleteFrame& frame, Maybe<Duration> jitter);
  /// `explained`: this connection's own loss or delay accounts for it.
  void count_stall(const StallModel::Stall& stall, bool explained);

  // From the stream's start.
  Count packets() const { return packets_; }
  Count media_bytes() const { return total_.media_bytes + period_.media_bytes; }
  Count frames_so_far() const { return total_.frames + period_.frames; }
  /// A packet whose record was dropped leaves a gap too, but the network did not lose it.
  Count missing() const { return excess(sequence_.missing(), dropped_so_far_); }
  /// A few packets may come before the datapath finds that a flow is another's twin.
  bool is_shown() const { return packets_ >= min_packets_ && !flow_.is_outside_nat(); }

  StreamFigures& figures() { return period_; }
  Duration buffer() const { return from_seconds(context_.options.buffer_ms / 1000); }

 private:
  void count_packets(Count packets, Count measured);

  StreamIdentity identity() const;
  void write(Timestamp now, const StreamFigures& figures, Duration period, bool ended);

  const Context& context_;
  CallFlow& flow_;
  Count packets_ = 0;
  Count dropped_so_far_ = 0;  // records, up to the last one that arrived
  Timestamp last_arrival_;
  Direction direction_;
  bool removed_ = false;
  StreamFigures period_;
  SequenceTracker sequence_;

  Count min_packets_;
  StreamFigures total_;
  Timestamp start_;
  Timestamp period_start_;
  mt_stream_key key_;
};

inline SequenceTracker::Result Stream::count_media(const mt_media_record& record) {
  const Count missing_before = sequence_.missing();
  const auto result = sequence_.add(record.rtp.sequence, {record.rtp.timestamp},
                                    from_unix_ns(record.header.time_ns));
  if (result.arrival == Arrival::kDuplicate) {
    ++period_.duplicates;
    return result;
  }
  if (result.arrival == Arrival::kReordered) {
    ++period_.reordered;
  }
  if (sequence_.missing() > missing_before) {
    ++period_.gaps;
  }
  period_.media_bytes += record.rtp.payload_size;
  return result;
}

}  // namespace mediatap
