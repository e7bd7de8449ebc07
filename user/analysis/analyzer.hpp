#pragma once

#include <memory>
#include <vector>

#include "analysis/analysis.hpp"
#include "analysis/call/call_table.hpp"
#include "analysis/rtp/rtcp_router.hpp"
#include "analysis/service/handshakes.hpp"
#include "analysis/site/incident_tracker.hpp"
#include "analysis/stream_feeder.hpp"
#include "analysis/streaming/streaming_tracker.hpp"
#include "analysis/zoom/copy_finder.hpp"
#include "analysis/zoom/meeting_tracker.hpp"

namespace mediatap {

/// Turns records and table entries into events. It has no clock and does no I/O: the same input
/// gives the same events in the same order.
class Analyzer final : public Analysis {
 public:
  explicit Analyzer(EventSink& sink, const AnalysisOptions& options = {})
      : context_{options, sink} {}

  void on_media(const mt_media_record& record) override;
  void on_flow(const mt_flow_record& record) override;
  void on_tcp(const mt_tcp_record& record) override;
  void on_control(const mt_control_record& record) override;
  void on_signalling(const mt_packet_record& record) override;
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override;
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override;

  /// For as long as it lasts. The seconds after it are no evidence either.
  void on_capture_gap(const CaptureGap& gap);

  void set_bypassed(bool is_bypassed) { context_.is_bypassed = is_bypassed; }

  /// Applies to connections that start from now on.
  void set_service_networks(ServiceAt service_at) {
    context_.options.service_at = std::move(service_at);
  }

  void tick(Timestamp now, Tick tick) override;
  void write_stats(Timestamp now, const StatsEvent& stats) override;

 private:
  Stream& stream_of(const mt_media_record& record);
  CallFlow& flow_of(const mt_record_header& header);
  CallFlow& add_flow(const mt_flow_key& key, mt_flow_role role, Timestamp start);
  void on_handshake(const mt_record_header& header, ByteView message);
  void add_swept_flows();

  Context context_;
  Maybe<CaptureGap> gap_;
  int gap_seconds_left_ = 0;
  Handshakes handshakes_;
  CopyFinder copies_;
  MeetingTracker meetings_;
  Directory directory_;
  RtcpRouter rtcp_{directory_};
  StreamingTracker streaming_{context_};
  SessionTable sessions_{context_};
  LinkLoad load_;
  IncidentTracker incidents_;
  CallTable calls_{context_, directory_, meetings_, sessions_};
  StreamFeeder feeder_{[this](const auto& record) -> Stream& { return stream_of(record); }};

  struct SweptFlow {
    mt_flow_key key;
    mt_flow entry;
    bool removed;
  };
  std::vector<SweptFlow> swept_flows_;  // calls that have sent no record yet
};

}  // namespace mediatap
