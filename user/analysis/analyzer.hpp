#pragma once

#include <memory>
#include <vector>

#include "analysis/stream.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {

/// Turns records and table entries into events. It has no clock and does no I/O: the same input
/// gives the same events in the same order.
class Analyzer final : public Observer {
 public:
  struct Tick {
    bool check = false;   ///< a second has passed
    bool report = false;  ///< a reporting interval has passed
    bool last = false;    ///< the input has ended
  };

  explicit Analyzer(EventSink& sink) : sink_(sink) {}

  void on_media(const mt_media_record& record) override;
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override;
  void on_stream_entry(const mt_stream_key& key, const mt_stream& stream, bool removed) override;

  /// Call it straight after a sweep.
  void tick(Timestamp now, Tick tick);

 private:
  EventSink& sink_;
  std::vector<std::unique_ptr<Stream>> streams_;  // oldest first, which orders the events
  KeyMap<mt_stream_key, Stream*> stream_by_key_;
};

}  // namespace mediatap
