#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "capture/recorder/packet_scrubber.hpp"
#include "capture/recorder/pcap_writer.hpp"
#include "capture/recorder/record_options.hpp"
#include "capture/recorder/secret_blanker.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// Writes the packets that the datapath has picked, in order.
///
/// RTP is known only from its fifth packet. So a packet that may be RTP or RTCP waits some seconds
/// for its stream, and all later packets wait behind it.
class MediaRecorder {
 public:
  /// `hide` may be empty.
  MediaRecorder(RecordOptions options, HideAddress hide);

  void add(const mt_packet_record& record);
  void choose(const mt_flow_key& key, bool is_wanted, Timestamp time);
  /// Writes what is decided by now.
  void release(Timestamp now);
  void flush() { writer_->flush(); }
  void finish();

  std::uint64_t packets_written() const { return packets_written_; }

 private:
  struct Waiting {
    Timestamp time;
    OwnedFrame frame;
    std::optional<mt_flow_key> needs_rtp;  ///< on this flow, or without ports between these hosts
  };

  void write(const Waiting& packet);
  void open_next_file();

  RecordOptions options_;
  HideAddress hide_;
  SecretBlanker blanker_;
  std::deque<Waiting> queue_;
  std::size_t queued_bytes_ = 0;
  struct Choice {
    Timestamp time;
    bool is_wanted;
  };
  KeyMap<mt_flow_key, Choice> rtp_seen_;
  Timestamp last_pruned_;
  std::optional<PcapWriter> writer_;
  std::optional<Timestamp> file_start_;
  std::uint64_t files_ = 0;
  std::uint64_t packets_written_ = 0;
};

}  // namespace mediatap
