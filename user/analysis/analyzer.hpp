#pragma once

#include <memory>
#include <vector>

#include "analysis/leg.hpp"
#include "analysis/rtp/rtcp_router.hpp"
#include "analysis/stream.hpp"
#include "analysis/stream_cache.hpp"
#include "analysis/streaming/streaming_tracker.hpp"
#include "analysis/zoom/copy_finder.hpp"
#include "analysis/zoom/meeting_tracker.hpp"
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

  explicit Analyzer(EventSink& sink, const AnalysisOptions& options = {})
      : context_{options, sink} {}

  void on_media(const mt_media_record& record) override;
  void on_flow(const mt_flow_record& record) override;
  void on_tcp(const mt_tcp_record& record) override;
  void on_control(const mt_control_record& record) override;
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override;
  void on_stream_entry(const mt_stream_key& key, const mt_stream& stream, bool removed) override;

  /// The monitor itself has missed packets, so the next seconds are no ground for alerts.
  void distrust_loss() { distrusted_seconds_ = 5; }

  /// Call it straight after a sweep.
  void tick(Timestamp now, Tick tick);

 private:
  /// Objects in the order of their creation, which is the order of their events, and by key.
  template <class Key, class T>
  struct Table {
    std::vector<std::unique_ptr<T>> ordered;
    KeyMap<Key, T*> by_key;

    T* find(const Key& key) const {
      const auto found = by_key.find(key);
      return found == by_key.end() ? nullptr : found->second;
    }
    T& add(std::unique_ptr<T> object) {
      by_key[object->key()] = object.get();
      return *ordered.emplace_back(std::move(object));
    }
    /// Calls `is_done` on each in order, and destroys those for which it holds.
    void remove_if(auto&& is_done) {
      std::erase_if(ordered, [&](const std::unique_ptr<T>& object) {
        return is_done(*object) && by_key.erase(object->key()) > 0;
      });
    }
  };

  /// Measures the media record that waits. All else that happens does this first.
  void catch_up();
  Stream& stream_of(const mt_media_record& record);
  std::unique_ptr<Stream> make_stream(const mt_media_record& first);
  CallFlow& flow_of(const mt_record_header& header);
  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start);
  void add_swept_flows();
  void check(Timestamp now, bool last);
  /// Returns true if the flow can be destroyed.
  bool tick_flow(CallFlow& flow, Timestamp now, Tick tick);

  Context context_;
  int distrusted_seconds_ = 0;
  CopyFinder copies_;
  MeetingTracker meetings_;
  RtcpRouter rtcp_;
  StreamingTracker streaming_{context_};
  // A stream refers to its flow, and a flow to its leg.
  Table<LegKey, Leg> legs_;
  Table<mt_flow_key, CallFlow> flows_;
  Table<mt_stream_key, Stream> streams_;
  StreamCache streams_by_number_;
  Stream* waiting_stream_ = nullptr;
  mt_media_record waiting_record_{};

  struct SweptFlow {
    mt_flow_key key;
    mt_flow entry;
    bool removed;
  };
  std::vector<SweptFlow> swept_flows_;  // calls that have sent no record yet
};

}  // namespace mediatap
