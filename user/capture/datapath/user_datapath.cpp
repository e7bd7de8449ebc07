#include "capture/datapath/user_datapath.hpp"

#include "capture/datapath/expiry.hpp"
#include "capture/datapath/user_platform.hpp"
// The datapath builds on the platform.
#include "mediatap/datapath/datapath.h"

namespace mediatap {
namespace {

class UserDatapath final : public Datapath {
 public:
  UserDatapath(const DatapathOptions& options, Observer& observer) {
    tables_.options = options;
    tables_.observer = &observer;
    tables_.settings = options.settings();
    UserTables::workspace.packet.layout = {};  // an earlier datapath of this thread has used it
  }

  void replay_all(std::span<const Frame> frames) override {
    UserTables::current = &tables_;
    dp_packet& packet = UserTables::workspace.packet;
    for (const Frame& frame : frames) {
      packet.time_ns = to_unix_ns(frame.time);
      packet.wire_length = frame.wire_length;
      packet.hook = frame.hook;
      packet.uplink = frame.uplink;
      packet.offset = 0;
      packet.protocol = frame.protocol;
      const dp_frame visible{
          static_cast<__u32>(std::min<std::size_t>(frame.bytes.size(), MT_VISIBLE_BYTES)),
          frame.bytes.data(), &frame};
      dp_observe(&visible, &UserTables::workspace);
    }
  }

  void sweep(Timestamp now, Sweep extent) override {
    expiry_.start_sweep(now, extent, tables_.options, tables_.flows.size(), candidates_left_);
    for (auto next = tables_.streams.begin(); next != tables_.streams.end();) {
      const auto entry = next++;
      auto& [key, stream] = *entry;
      if (const mt_flow* flow = expiry_.may_lag(stream) ? tables_.flows.find(key.flow) : nullptr) {
        mt_stream_catch_up(&stream, &flow->usual_stream[key.sender_end]);
      }
      if (expiry_.is_due(key, stream)) {
        tables_.observer->on_stream_removed(key, stream);
        tables_.streams.erase(entry);
      }
    }
    tables_.flows.erase_if([&](const mt_flow_key& key, const mt_flow& flow) {
      const bool due = expiry_.is_due(key, flow);
      if (due || expiry_.is_awake(flow)) {
        tables_.observer->on_flow_entry(key, flow, due);
      }
      return due;
    });
    const auto is_due = [&](const auto& entry) {
      return expiry_.is_due(entry.first, entry.second);
    };
    erase_if(tables_.hints, is_due);
    erase_if(tables_.tcp_states, is_due);
    erase_if(tables_.candidates, is_due);
    candidates_left_ = tables_.candidates.size();
  }

  StatsEvent stats() const override {
    StatsEvent stats;
    stats.datapath = "user";
    add_counters(stats, tables_.counters);
    stats.flows = {tables_.flows.size(), tables_.options.max_flows};
    stats.streams = {tables_.streams.size(), tables_.options.max_streams};
    stats.candidates = {tables_.candidates.size(), tables_.options.max_candidates};
    return stats;
  }

  void set_zoom_networks(const NetworkList& networks) override {
    tables_.options.zoom_networks = networks;
  }

 private:
  UserTables tables_;
  Expiry expiry_;
  Count candidates_left_ = 0;
};

}  // namespace

std::unique_ptr<Datapath> make_user_datapath(const DatapathOptions& options, Observer& observer) {
  return std::make_unique<UserDatapath>(options, observer);
}

}  // namespace mediatap
