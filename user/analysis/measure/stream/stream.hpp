#pragma once

#include <cstring>

#include "analysis/measure/codec/codec_table.hpp"
#include "analysis/measure/flow/flow.hpp"
#include "analysis/measure/quality/frame_assembler.hpp"
#include "analysis/measure/quality/sequence_tracker.hpp"
#include "analysis/measure/quality/stall_model.hpp"
#include "analysis/measure/stream/stall_window.hpp"
#include "analysis/measure/stream/stream_figures.hpp"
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

class Stream;
struct Track;

/// Hears of single packets or frames, for research.
class StreamObserver {
 public:
  virtual ~StreamObserver() = default;
  virtual void on_packet(const Stream& stream, const mt_media_record& record) = 0;
  virtual void on_frame(const Stream& stream, const CompleteFrame& frame,
                        Maybe<Duration> jitter) = 0;
};

struct StreamOptions {
  Duration buffer{};  ///< how much media the modelled receiver holds back
  Count rtp_min_packets = 0;
  StreamObserver* packet_observer = nullptr;
  StreamObserver* frame_observer = nullptr;
};

/// What all RTP streams share: counting, reporting periods and the end of life.
class Stream {
 public:
  /// It is not shown until it has `min_packets`.
  Stream(const mt_media_record& first, Flow& flow, const StreamOptions& options, Count min_packets);
  Stream(Stream&&) = delete;
  virtual ~Stream() = default;

  void add(const mt_media_record& record) {
    last_arrival_ = std::max(last_arrival_, from_unix_ns(record.header.time_ns));
    if (record.stream_packets != static_cast<std::uint32_t>(packets_ + 1) ||
        options_.packet_observer != nullptr) [[unlikely]] {
      return add_unusual(record);
    }
    count_packets(1, 1);
    measure_usual(record);
  }
  /// The datapath has removed the stream's entry, of which this is the last reading.
  void on_removed(const mt_stream& entry);

  /// At each tick, first: passes on what the flow needs to know.
  /// `second`: a second has passed. `final`: the stream ends at this tick.
  virtual void prepare_tick(Timestamp now, bool second, bool final) = 0;
  /// Once a second, if it is shown.
  virtual void close_second(Timestamp now, StreamReading& reading);
  /// Its flow has moved to another path.
  virtual void on_moved() { direction_ = flow_.direction_of(key_.sender_end); }

  /// Whether the time since the last period had packets.
  bool has_period() const { return is_shown() && period_.packets > 0; }
  /// Sets the figures of that time, and adds them to the totals.
  void take_period(Timestamp now, StreamEvent& event);
  /// The periods up to then have been taken, or were empty.
  void skip_to(Timestamp time) { period_start_ = std::max(period_start_, time); }
  /// After the last period.
  bool has_totals() const { return is_shown() && total_.packets > 0; }
  void take_totals(StreamEvent& event);
  /// Packets that still come start new totals.
  virtual void start_over();

  const mt_stream_key& key() const { return key_; }
  Flow& flow() const { return flow_; }
  MediaPath& path() const { return flow_.path(); }
  Direction direction() const { return direction_; }
  bool is_removed() const { return removed_; }
  /// A few packets may come before the datapath finds that a flow is another's twin.
  bool is_shown() const { return packets_ >= min_packets_ && !flow_.is_outside_nat(); }
  Timestamp start() const { return start_; }
  Timestamp last_arrival() const { return last_arrival_; }
  std::uint16_t first_sequence() const { return first_sequence_; }
  const SequenceTracker& sequence() const { return sequence_; }
  virtual mt_media media() const = 0;
  /// Empty unless it is voice.
  virtual Maybe<Impairment> voice() const = 0;
  /// Of its voice since the start.
  LossShare late() const;
  /// Null unless it is Zoom's, and is new or had packets in the last second.
  virtual const Track* track() const { return nullptr; }

  // From the stream's start.
  Count packets() const { return packets_; }
  /// A packet whose record was dropped leaves a gap too, but the network did not lose it.
  Count missing() const { return excess(sequence_.missing(), not_lost_); }
  Count duplicates() const { return total_.rare->duplicates + period_.rare->duplicates; }
  Count reordered() const { return total_.rare->reordered + period_.rare->reordered; }

  // Of the present period.
  StreamFigures& figures() { return period_; }
  RareFigures& rare_figures() { return period_.rare.edit(); }

 protected:
  /// `after_drop`: the agent dropped the records just before this one.
  virtual void measure(const mt_media_record& record, bool after_drop) = 0;
  /// The same without a drop. It may take a short way, and is not used while single packets are
  /// observed, which is how the two are compared.
  virtual void measure_usual(const mt_media_record& record) = 0;
  /// Sets all fields but the identity.
  virtual void describe(StreamEvent& event, const StreamFigures& figures, Duration period) = 0;

  /// Follows the sequence and counts the payload. Not for FEC, which has its own numbers.
  SequenceTracker::Result count_media(const mt_media_record& record, const Gap& gap = {});
  /// The same for a packet of which `sequence().is_next()` holds. Returns its number, unwrapped.
  std::int64_t count_next(const mt_media_record& record) {
    period_.media_bytes += record.rtp.payload_size;
    return sequence_.add_next({record.rtp.timestamp}, from_unix_ns(record.header.time_ns)).index;
  }
  void count_frame(const CompleteFrame& frame, Maybe<Duration> jitter);
  void count_stall(const StallModel::Stall& stall);
  StallWindow& stalls() { return stalls_; }
  /// What has gone missing beyond `count` was not lost by the network.
  void keep_missing_at(Count count) { not_lost_ = excess(sequence_.missing(), count); }
  void excuse(std::uint16_t number) { sequence_.excuse(number); }

  // From the stream's start.
  Count media_bytes() const { return total_.media_bytes + period_.media_bytes; }
  Count frames_so_far() const { return total_.frames + period_.frames; }

  Duration buffer() const { return options_.buffer; }

 private:
  /// A stream that the datapath has confirmed will be shown, so its first packets count too.
  bool may_show_parts() const {
    return is_shown() || (min_packets_ <= MT_MOST_CONFIRMING_PACKETS && !flow_.is_outside_nat());
  }
  void add_unusual(const mt_media_record& record);
  void count_packets(Count packets, Count measured) {
    packets_ += packets;
    period_.packets += packets;
    if (packets > measured) {
      rare_figures().unmeasured += packets - measured;
    }
  }

  mt_stream_key key_;
  const StreamOptions& options_;
  Flow& flow_;
  Count packets_ = 0;
  Count not_lost_ = 0;  // gaps of dropped records, and from before it last ended
  Timestamp last_arrival_;
  Direction direction_;
  bool removed_ = false;
  SequenceTracker sequence_;
  StreamFigures period_;

  StreamFigures total_;
  Timestamp start_;
  Timestamp period_start_;
  std::uint32_t min_packets_;
  std::uint16_t first_sequence_;
  StallWindow stalls_;
};

}  // namespace mediatap
