#pragma once

#include <map>

#include "output/calls/call_list.hpp"
#include "output/calls/load_series.hpp"
#include "output/calls/timeline.hpp"
#include "output/calls/video_sessions.hpp"

namespace mediatap {

/// What a report keeps of its events.
struct ReportContents {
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

  CallList calls;
  VideoSessions videos;
  std::map<std::string, std::map<std::string, Series>> series;            // by call and connection
  std::map<std::string, std::map<std::string, Histogram>> distributions;  // by figure and media
  std::map<std::string, Count> streams_by_codec;
  std::map<std::string, LoadSeries> loads;  // by uplink
  Count records_dropped = 0;
  std::map<std::string, Timeline> timelines;
  std::map<std::string, std::string> left_out;
  std::map<std::string, bool> is_chosen;  // empty if all are
};

}  // namespace mediatap
