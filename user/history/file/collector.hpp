#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "history/file/call_recorder.hpp"

namespace mediatap {

/// The identifier of the call, the incident or the registration that an event is about, if any.
Text subject_of(const Event& event);

/// Turns events into the history's rows.
class HistoryCollector {
 public:
  void add(Timestamp time, const Event& event, Text sensor);
  /// Completes the timelines of calls that have been silent, or of all.
  void sweep(bool all);

  HistoryRows rows;

 private:
  struct OpenCall {
    CallRecorder recorder;
    Duration heard{};  ///< as `passed_` was then
  };
  struct Hash : std::hash<Text> {
    using is_transparent = void;
  };

  boost::unordered_flat_map<std::string, OpenCall, Hash, std::equal_to<>> calls_;
  Timestamp last_time_;
  Duration passed_{};  ///< since the first event, without steps of the clock
};

}  // namespace mediatap
