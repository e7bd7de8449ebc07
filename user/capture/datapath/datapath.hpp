#pragma once

#include <functional>
#include <span>

#include "capture/frame.hpp"
#include "capture/text/network_list.hpp"
#include "events/stats_event.hpp"
#include "mediatap/observer.hpp"
#include "mediatap/settings.h"

namespace mediatap {

struct DatapathOptions {
  NetworkList zoom_networks;
  NetworkList local_networks;
  NetworkList remote_networks;
  /// Media starts 2 to 3 s after the last probe; the rest is for slow set-ups.
  Duration p2p_timeout = 60s;
  /// For a host with 2 GiB or more.
  std::uint32_t max_flows = 196'608;
  std::uint32_t max_streams = 98'304;
  std::uint32_t max_candidates = 65'536;
  std::uint32_t ring_bytes = 16U << 20;
  std::uint32_t idle_ring_bytes = 1U << 20;
  std::uint32_t rtp_min_packets = 5;
  bool rtp_check_padding = false;
  bool streaming = true;
  std::uint32_t segment_bytes = 100'000;
  std::uint32_t request_bytes = 500;
  /// MT_COPY_ flags, and where those packets go.
  std::uint8_t copy_packets = 0;
  std::function<void(const mt_packet_record&)> on_packet;
  bool predicts = true;  ///< as in `mt_settings`

  mt_settings settings() const;
};

/// The size of the table of Zoom hints, and the most networks in a list.
inline constexpr std::uint32_t kMaxHints = 65'536;
inline constexpr std::uint32_t kMaxNetworks = 65'536;
/// The most TCP connections whose messages are followed at once.
inline constexpr std::uint32_t kMaxTcpStates = 8192;

enum class Sweep {
  kIdle,  ///< remove the entries that have expired
  kAll,   ///< remove every entry: the input has ended
};

/// The packet parser with its tables, in the kernel or in this process.
class Datapath {
 public:
  virtual ~Datapath() = default;

  /// Passes the frames through. The observer has their records when this returns.
  virtual void replay_all(std::span<const Frame> frames) = 0;
  void replay(const Frame& frame) { replay_all({&frame, 1}); }
  /// Shows the observer every flow and stream entry, and removes those that are due.
  virtual void sweep(Timestamp now, Sweep extent) = 0;
  /// Table use is as of the last sweep.
  virtual StatsEvent stats() const = 0;
  /// Applies to flows that start from now on.
  virtual void set_zoom_networks(const NetworkList& networks) = 0;
};

/// Hands the head that follows the record to `on_packet`. Of IP and UDP, that packet has only what
/// scrubbed_frame() reads.
void deliver_head(const mt_media_record& record, const DatapathOptions& options);

/// Hands one record to the observer's function for its type.
inline void deliver(const mt_record_header& record, Observer& observer,
                    const DatapathOptions& options) {
  switch (record.type) {
    case MT_RECORD_MEDIA:
      if (reinterpret_cast<const mt_media_record&>(record).has_head != 0) [[unlikely]] {
        deliver_head(reinterpret_cast<const mt_media_record&>(record), options);
      }
      return observer.on_media(reinterpret_cast<const mt_media_record&>(record));
    case MT_RECORD_TCP:
      return observer.on_tcp(reinterpret_cast<const mt_tcp_record&>(record));
    case MT_RECORD_PACKET:
      return options.on_packet(reinterpret_cast<const mt_packet_record&>(record));
    case MT_RECORD_SIGNALLING:
      if ((options.copy_packets & MT_COPY_SIGNALLING) != 0) {
        options.on_packet(reinterpret_cast<const mt_packet_record&>(record));
      }
      return observer.on_signalling(reinterpret_cast<const mt_packet_record&>(record));
    case MT_RECORD_SEGMENT:
    case MT_RECORD_REPLACED:
      return observer.on_flow(reinterpret_cast<const mt_flow_record&>(record));
    default:
      return observer.on_control(reinterpret_cast<const mt_control_record&>(record));
  }
}

/// Adds one CPU's counters.
void add_counters(StatsEvent& stats, const mt_counters& counters);

}  // namespace mediatap
