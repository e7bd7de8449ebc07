#pragma once

#include "history/archive.hpp"
#include "output/formats/json_line.hpp"
#include "output/report/report.hpp"

namespace mediatap {

/// Puts a stored call into a report. Its events go there by way of `sink`.
inline void replay(const Archive::Call& call, EventSink& sink, Report& report,
                   Report::Origin& origin) {
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    origin.sensors.emplace(sensor);
    sink.write(time, event);
  });
  for (const std::string& detail : call.details) {
    events.read(detail);
  }
  events.read(call.event);
  report.set_timeline(call.timeline);
}

}  // namespace mediatap
