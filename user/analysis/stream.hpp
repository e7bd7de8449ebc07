#pragma once

#include "analysis/quality/frame_assembler.hpp"
#include "analysis/quality/sequence_tracker.hpp"
#include "analysis/stream_figures.hpp"
#include "events/community_id.hpp"
#include "events/event.hpp"
#include "mediatap/records.h"

namespace mediatap {

mt_stream_key stream_key_of(const mt_media_record& record);

/// What all RTP streams share: counting, reporting periods and the end of life.
class Stream {
 public:
  Stream(const mt_media_record& first, EventSink& sink);
  Stream(Stream&&) = delete;
  virtual ~Stream() = default;

  void add(const mt_media_record& record);
  /// The datapath has removed the stream's entry, of which this is the last reading.
  void on_removed(const mt_stream& entry);

  /// Writes a `stream` event for the time since the last one, if there were packets.
  void report(Timestamp now);
  /// Writes what is left, and then `stream_end`.
  void end(Timestamp now);

  const mt_stream_key& key() const { return key_; }
  bool is_removed() const { return removed_; }
  bool is_up() const { return key_.sender_end == role_.client_end; }

 protected:
  /// `after_drop`: the agent dropped the records just before this one.
  virtual void measure(const mt_media_record& record, bool after_drop) = 0;
  /// Sets the fields that depend on the application.
  virtual void describe(StreamEvent& event, const StreamFigures& figures, Duration period) = 0;

  /// Follows the sequence and counts the payload. Not for FEC, which has its own numbers.
  SequenceTracker::Result count_media(const mt_media_record& record);
  void count_frame(const CompleteFrame& frame);

  StreamFigures& figures() { return period_; }
  const mt_flow_role& role() const { return role_; }
  StreamIdentity identity() const;

 private:
  void count_packets(Count packets, Count measured);
  Count missing() const;
  void write(Timestamp now, const StreamFigures& figures, Duration period, bool ended);

  Count packets_ = 0;
  Count dropped_so_far_ = 0;  // records, up to the last one that arrived
  Timestamp last_arrival_;
  mt_flow_role role_;
  bool removed_ = false;
  StreamFigures period_;
  SequenceTracker sequence_;

  StreamFigures total_;
  Timestamp start_;
  Timestamp period_start_;
  mt_stream_key key_;
  CommunityId community_id_;
  EventSink& sink_;
};

}  // namespace mediatap
