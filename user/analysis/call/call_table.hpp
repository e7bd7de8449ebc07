#pragma once

#include <memory>
#include <vector>

#include "analysis/call/call.hpp"

namespace mediatap {

/// All calls, in the order of their starts, which is that of their events.
///
/// A new connection starts a call of its own, which writes nothing until it is known whether it is
/// part of another. So no identifier ever changes. For a client's only call that takes no time.
class CallTable {
 public:
  CallTable(const Context& context, Directory& directory, MeetingTracker& meetings)
      : context_(context), directory_(directory), meetings_(meetings) {}

  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start);
  Stream& add_stream(std::unique_ptr<Stream> stream);

  /// At each tick, first.
  void place_newcomers(Timestamp now, bool last);
  /// Calls `visit` on each call that has connections.
  void for_each(auto&& visit) {
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      fetch_ahead(i);
      if (!calls_[i]->flows().empty()) {
        visit(*calls_[i]);
      }
    }
  }
  /// At each tick, last.
  void remove_empty() {
    std::erase_if(calls_, [](const auto& call) { return call->flows().empty(); });
  }

 private:
  void fetch_ahead(std::size_t index) const;
  void place(Call& newcomer, Timestamp now, bool last);

  const Context& context_;
  Directory& directory_;
  MeetingTracker& meetings_;
  std::vector<std::unique_ptr<Call>> calls_;
  bool has_newcomers_ = false;
};

}  // namespace mediatap
