#pragma once

#include "output/report/report_contents.hpp"

namespace mediatap {

/// Collects events for a ReportPage.
class Report final : public EventSink {
 public:
  void write(Timestamp time, const Event& event) override;
  /// These three are about the call whose event came last. A timeline stands for its intervals.
  void set_timeline(Timeline timeline) { contents_.timelines[last_call_] = std::move(timeline); }
  void set_left_out(std::string sentence) { contents_.left_out[last_call_] = std::move(sentence); }
  void set_chosen(bool is_chosen) { contents_.is_chosen[last_call_] = is_chosen; }

  const ReportContents& contents() const { return contents_; }

 private:
  ReportContents::Series& series_of(Text call_id, Text community_id);
  void add(Timestamp time, const StreamEvent& event);
  void add(Timestamp time, const FlowEvent& event);
  void add(Timestamp time, const StreamingEvent& event) { contents_.videos.add(time, event); }
  void add(Timestamp /*time*/, const StatsEvent& event) {
    contents_.records_dropped = event.records_dropped;
  }
  void add(Timestamp /*time*/, const CallEvent& event) { last_call_ = event.call_id; }
  void add(Timestamp time, const LinkEvent& event) {
    contents_.loads[std::string(event.uplink)].add(time, event);
  }
  void add(Timestamp /*time*/, const auto& /*event*/) {}

  ReportContents contents_;
  std::string last_call_;
};

}  // namespace mediatap
