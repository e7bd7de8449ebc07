#pragma once

#include <map>

#include "events/site_events.hpp"

namespace mediatap {

class JsonBuilder;

/// One link's load over time, by the second where its events have that.
class LoadSeries {
 public:
  void add(Timestamp time, const LinkEvent& event);
  /// A list of [time, up, down] in Mbit/s, each for the time up to it. Where there would be too
  /// many, each is the highest of several, so that a full link still shows as full.
  void write(JsonBuilder& json, Timestamp from, Timestamp to, std::size_t most_points) const;

 private:
  using Mbps = std::pair<float, float>;

  /// By their ends. One is empty where several sensors have spoken, whose links are not the same.
  std::map<Timestamp, std::vector<Mbps>> periods_;
};

}  // namespace mediatap
