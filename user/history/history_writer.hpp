#pragma once

#include "history/file/input_time.hpp"
#include "history/file/store.hpp"

namespace mediatap {

/// Keeps the events of captures or logs in a history. It waits for the disk, and throws.
class HistoryWriter final : public EventSink {
 public:
  /// `sensor` gives the name that goes with the event at hand.
  HistoryWriter(const HistoryOptions& options, std::function<Text()> sensor)
      : store_(options, false), sensor_(std::move(sensor)) {}

  void write(Timestamp time, const Event& event) override;
  void finish() override;
  Count calls() { return store_.calls(); }
  bool has(Text id) { return store_.has(id); }

 private:
  void write_rows(bool last);

  HistoryStore store_;
  std::function<Text()> sensor_;
  HistoryCollector collector_;
  Timestamp last_time_;
  InputTime input_time_{std::chrono::system_clock::now()};
  Timestamp earliest_end_ = Timestamp::max();
};

}  // namespace mediatap
