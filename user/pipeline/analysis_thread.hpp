#pragma once

#include <thread>

#include "analysis/analysis.hpp"
#include "mediatap/batch_queue.hpp"

namespace mediatap {

/// Runs an analysis, with its outputs, beside the reading of a capture. It gets the same calls in
/// the same order, and so writes the same bytes. What it throws is thrown here a little later.
class AnalysisThread final : public Analysis {
 public:
  explicit AnalysisThread(Analysis& analysis);
  AnalysisThread(AnalysisThread&&) = delete;
  ~AnalysisThread() override;

  void on_media(const mt_media_record& record) override;
  void on_flow(const mt_flow_record& record) override;
  void on_tcp(const mt_tcp_record& record) override;
  void on_control(const mt_control_record& record) override;
  void on_signalling(const mt_packet_record& record) override;
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override;
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override;
  void tick(Timestamp now, Tick tick) override;
  void write_stats(Timestamp now, const StatsEvent& stats) override;

  /// Waits until the analysis has had everything.
  void finish();

 private:
  /// Queues a call of `kTake(analysis, argument)`. Only `size` bytes of the argument are copied.
  template <auto kTake, class Argument>
  void send(const Argument& argument, std::size_t size = sizeof(Argument));
  void hand_over();
  void run();

  Analysis& analysis_;
  BatchQueue queue_;
  std::span<std::uint8_t> batch_;
  std::size_t used_ = 0;
  std::jthread thread_;  // last, so that it has ended before the rest goes
};

}  // namespace mediatap
