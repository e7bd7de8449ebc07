#pragma once

#include <memory>

#include "analysis/analysis.hpp"
#include "analysis/options.hpp"
#include "events/capture_gap.hpp"
#include "events/event.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

/// Turns records and table entries into events. It has no clock and does no I/O: the same input
/// gives the same events in the same order.
class Analyzer final : public Analysis {
 public:
  explicit Analyzer(EventSink& sink, const AnalysisOptions& options = {});
  ~Analyzer() override;

  void on_media(const mt_media_record& record) override;
  void on_flow(const mt_flow_record& record) override;
  void on_tcp(const mt_tcp_record& record) override;
  void on_control(const mt_control_record& record) override;
  void on_signalling(const mt_packet_record& record) override;
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override;
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override;

  /// For as long as it lasts. The seconds after it are no evidence either.
  void on_capture_gap(const CaptureGap& gap);
  /// A flow offload may take any connection past the monitor, at any time.
  void set_bypassed(bool is_bypassed);
  void on_uplink_report(const UplinkReport& report);
  void on_probe(const ProbeResult& result);
  /// Where probes would tell most. An uplink without a call has none.
  const std::vector<ProbeTarget>& probe_targets() const;
  /// Applies to connections that start from now on.
  void set_service_networks(ServiceAt service_at);

  void tick(Timestamp now, Tick tick) override;
  void write_stats(Timestamp now, const StatsEvent& stats) override;

 private:
  /// Kept out of this header, so that its users need not compile the stages.
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace mediatap
