#pragma once

#include <fmt/core.h>

#include "history/archive.hpp"
#include "output/formats/json_line.hpp"
#include "output/report/report_page.hpp"

namespace mediatap {

/// Puts a stored call into a report. Its events go there by way of `sink`.
inline void replay(const Archive::Call& call, EventSink& sink, Report& report,
                   ReportPage::Origin& origin) {
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    origin.sensors.emplace(sensor);
    sink.write(time, event);
  });
  for (const std::string& detail : call.details) {
    events.read(detail);
  }
  events.read(call.event);
  report.set_timeline(call.timeline);
  std::string left_out;
  if (call.alerts_left_out > 0) {  // each has a start and an end
    left_out = fmt::format("its first {} alerts", (call.alerts_left_out + 1) / 2);
  }
  if (call.streams_left_out > 0) {
    left_out +=
        fmt::format("{}{} of its streams", left_out.empty() ? "" : " and ", call.streams_left_out);
  }
  if (!left_out.empty()) {
    report.set_left_out(fmt::format("Left out of this page: {}.", left_out));
  }
}

}  // namespace mediatap
