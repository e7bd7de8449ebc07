#pragma once

#include <memory>
#include <vector>

#include "analysis/call/call_flow.hpp"
#include "analysis/call/tick.hpp"
#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/stream/stream.hpp"

namespace mediatap {

class Directory;

/// The datapath no longer has it, or the input has ended.
inline bool is_gone(const Stream& stream, Tick tick) {
  return tick.last || stream.is_removed() || stream.flow().is_removed();
}

/// Owns the connections and streams that belong together, and the path that they measure into.
class CallMedia {
 public:
  using Flows = std::vector<std::unique_ptr<CallFlow>>;
  using Streams = std::vector<std::unique_ptr<Stream>>;

  /// A stream that has been silent for longer no longer says where the call runs.
  static constexpr Duration kActive = 2s;

  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start,
                     Call& owner);
  Stream& add_stream(std::unique_ptr<Stream> stream) {
    return *streams_.emplace_back(std::move(stream));
  }
  /// Takes all that the other has, and leaves it empty.
  void absorb(CallMedia& other, Call& owner);
  /// As Flow::name_client(), for all. Returns whether up and down have changed places.
  bool name_client(const Address& client, bool is_far_end_local);
  /// Removes what is gone, from the directory too.
  void remove_gone(Tick tick, Directory& directory);

  /// At each tick, after the streams. `saw_all`: the sensor has lately missed nothing.
  void settle_numbers(Timestamp now, bool saw_all);
  /// The connection with the voice stands for the call. `any_will_do`: one without a stream too.
  void choose_main_flow(Timestamp now, bool any_will_do);
  void close_second();
  /// The periods up to then would have been empty.
  void skip_to(Timestamp time);

  const Flows& flows() const { return flows_; }
  const Streams& streams() const { return streams_; }
  CallFlow& main_flow() const { return *main_flow_; }
  /// For one of its connections, as its streams know it.
  CallFlow& own(const Flow& flow) const;
  MediaPath& path() { return path_; }
  const MediaPath& path() const { return path_; }
  /// The latest packet of any stream.
  Timestamp last_media() const;
  bool has_room() const { return flows_.size() < kMostFlows; }

 private:
  static constexpr std::size_t kMostFlows = 64;

  void set_main_flow(CallFlow* flow) { path_.main_flow = main_flow_ = flow; }

  CallFlow* main_flow_ = nullptr;
  Flows flows_;
  Streams streams_;  // after the flows, to which they refer
  MediaPath path_;
};

}  // namespace mediatap
