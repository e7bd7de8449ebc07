#pragma once

#include <map>
#include <set>
#include <vector>

#include "output/calls/call_list.hpp"
#include "output/calls/timeline.hpp"
#include "output/calls/video_sessions.hpp"

namespace mediatap {

class JsonBuilder;

/// Collects events, and makes one self-contained HTML page of them.
class Report final : public EventSink {
 public:
  struct Origin {
    std::vector<std::string> inputs;
    std::set<std::string> sensors;
    std::vector<std::string> warnings;
  };

  void write(Timestamp time, const Event& event) override;
  /// These three are about the call whose event came last. A timeline stands for its intervals. Of
  /// all calls, only those with the highest rank above zero are shown.
  void set_timeline(Timeline timeline) { timelines_[last_call_] = std::move(timeline); }
  void set_left_out(std::string sentence) { left_out_[last_call_] = std::move(sentence); }
  void set_rank(int rank) { ranks_[last_call_] = rank; }

  std::string html(const Origin& origin) const;
  /// What `call_view.js` draws, for the worst call.
  std::string worst_call_json() const;

 private:
  struct Point {
    CallSample sample;
    CallSample::Mean up_bps;
    CallSample::Mean down_bps;

    void add(const Point& other);
  };

  struct StreamSpan {
    std::string label;
    Timestamp start = Timestamp::max();
    Timestamp end = Timestamp::min();
    Count packets = 0;
    Count frames = 0;
  };

  /// One connection over time. A point covers a power of two seconds, so that there are few.
  struct Series {
    int shift = 0;
    std::map<std::int64_t, Point> points;
    std::map<std::pair<Ssrc, bool>, StreamSpan> streams;

    Point& at(Timestamp time);
    std::map<std::int64_t, Point> thinned_to(int wider_shift) const;
  };

  /// Counts by a value rounded to two digits.
  using Histogram = std::map<double, Count>;

  Series& series_of(Text call_id, Text community_id);
  void add(Timestamp time, const StreamEvent& event);
  void add(Timestamp time, const FlowEvent& event);
  void add(Timestamp time, const StreamingEvent& event) { videos_.add(time, event); }
  void add(Timestamp /*time*/, const StatsEvent& event) {
    records_dropped_ = event.records_dropped;
  }
  void add(Timestamp /*time*/, const CallEvent& event) { last_call_ = event.call_id; }
  void add(Timestamp time, const LinkEvent& event);
  void add(Timestamp /*time*/, const auto& /*event*/) {}

  std::vector<const CallList::Entry*> shown_calls() const;
  Timeline timeline_of(const CallList::Entry& entry, int shift) const;
  void write_call(JsonBuilder& json, const CallList::Entry& entry, std::size_t most_points) const;
  void write_load(JsonBuilder& json, const KeptCall& call, std::size_t most_points) const;
  void write_incidents(JsonBuilder& json, const std::vector<const CallList::Entry*>& calls) const;
  void write_videos(JsonBuilder& json, const std::vector<const CallList::Entry*>& calls) const;
  void write_distributions(JsonBuilder& json) const;

  CallList calls_;
  VideoSessions videos_;
  std::map<std::string, std::map<std::string, Series>> series_;            // by call and connection
  std::map<std::string, std::map<std::string, Histogram>> distributions_;  // by figure and media
  std::map<std::string, Count> streams_by_codec_;
  /// Up and down. It is empty where several sensors have spoken, whose links are not the same.
  std::map<Timestamp, Maybe<std::pair<double, double>>> loads_;
  Count records_dropped_ = 0;
  std::string last_call_;
  std::map<std::string, Timeline> timelines_;
  std::map<std::string, std::string> left_out_;
  std::map<std::string, int> ranks_;
};

}  // namespace mediatap
