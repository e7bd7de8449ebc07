#include "history/file/collector.hpp"

#include <utility>

#include "history/file/format.hpp"
#include "output/calls/kept_call.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

/// A sensor writes `stats` this often, so a longer gap between two events is a step of its clock.
constexpr Duration kLongestGap = 10s;

}  // namespace

Text subject_of(const Event& event) {
  return std::visit(
      [](const auto& one) -> Text {
        if constexpr (requires { one.call_id; }) {
          return one.call_id;
        } else if constexpr (std::is_same_v<decltype(one), const StreamEvent&>) {
          return one.id.call_id;
        } else if constexpr (requires { one.incident_id; }) {
          return one.incident_id;
        } else if constexpr (requires { one.registration_id; }) {
          return one.registration_id;
        } else {
          return {};
        }
      },
      event);
}

void HistoryCollector::add(Timestamp time, const Event& event, Text sensor) {
  passed_ += std::clamp<Duration>(time - std::exchange(last_time_, time), 0s, kLongestGap);
  const auto record = [&](const auto& one) {
    const Text id = subject_of(event);
    auto call = calls_.find(id);
    if (call == calls_.end()) {
      call = calls_.emplace(id, OpenCall{CallRecorder(id)}).first;
    }
    call->second.heard = passed_;
    call->second.recorder.add(time, one, sensor, rows);
    return call;
  };
  if (const auto* link = std::get_if<LinkEvent>(&event)) {
    rows.loads.push_back({time, std::string(sensor), link->duration_s, link->up_bitrate_bps,
                          link->down_bitrate_bps, std::string(link->uplink),
                          std::string(link->up_kbps_by_second),
                          std::string(link->down_kbps_by_second)});
  } else if (const auto* incident = std::get_if<IncidentEvent>(&event)) {
    rows.incidents.push_back(HistoryRows::Incident::of(time, *incident, sensor));
  } else if (const auto* phone = std::get_if<RegistrationEvent>(&event)) {
    rows.registrations.push_back({std::string(phone->registration_id), std::string(sensor), time,
                                  std::string(phone->state), json_line(time, event, sensor)});
  } else if (const auto* call = std::get_if<CallEvent>(&event)) {
    if (const auto open = record(*call); call->ended) {
      calls_.erase(open);
    }
  } else if (subject_of(event).empty()) {
    return;
  } else if (const auto* stream = std::get_if<StreamEvent>(&event)) {
    record(*stream);
  } else if (const auto* flow = std::get_if<FlowEvent>(&event); flow != nullptr && !flow->ended) {
    record(*flow);
  } else if (const auto* alert = std::get_if<AlertEvent>(&event)) {
    record(*alert);
  } else if (const auto* evidence = std::get_if<EvidenceEvent>(&event)) {
    record(*evidence);
  }
}

void HistoryCollector::sweep(bool all) {
  boost::unordered::erase_if(calls_, [&](auto& entry) {
    const Duration silence = passed_ - entry.second.heard;
    const bool is_gone = all || silence > kLongestQuiet;
    if (is_gone || silence > kSecondsPerRow * 1s) {
      entry.second.recorder.flush(is_gone, rows);
    }
    return is_gone;
  });
}

}  // namespace mediatap
