#pragma once

#include <array>
#include <bit>

#include "mediatap/flow.h"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// The flow table of the agent's datapath. It remembers where it found the latest flows, which
/// spares most packets the secret hash and the probing. Flows that collide there only lose that.
class UserFlows {
 public:
  UserFlows() { latest_.fill(&nothing_); }
  UserFlows(UserFlows&&) = delete;

  [[gnu::always_inline]] mt_flow* find(const mt_flow_key& key) {
    Entry*& latest = latest_of(key);
    if (KeyEqual()(latest->first, key)) [[likely]] {
      return &latest->second;
    }
    // By words, so that the caller's key can stay in registers.
    return search(
        {word_of(key, 0), word_of(key, 1), word_of(key, 2), word_of(key, 3), word_of(key, 4)});
  }

  void insert(const mt_flow_key& key, const mt_flow& flow) {
    if (entries_.size() == entries_.max_load()) {  // the entries are about to move
      latest_.fill(&nothing_);
    }
    entries_.try_emplace(key, flow);
  }

  /// Calls `is_due(key, flow)` once for each.
  void erase_if(auto&& is_due) {
    boost::unordered::erase_if(entries_, [&](const Entry& entry) {
      if (!is_due(entry.first, entry.second)) {
        return false;
      }
      latest_of(entry.first) = &nothing_;
      return true;
    });
  }

  std::size_t size() const { return entries_.size(); }

 private:
  using Entry = KeyMap<mt_flow_key, mt_flow>::value_type;
  using Words = std::array<std::uint64_t, sizeof(mt_flow_key) / 8>;

  static constexpr int kLatestBits = 12;

  [[gnu::always_inline]] Entry*& latest_of(const mt_flow_key& key) {
    const std::uint64_t sum = word_of(key, 1) + 3 * word_of(key, 3) + word_of(key, 4);
    return latest_[(sum ^ sum >> 32) * 0x9e3779b97f4a7c15ULL >> (64 - kLatestBits)];
  }

  [[gnu::noinline]] mt_flow* search(const Words& words) {
    const auto key = std::bit_cast<mt_flow_key>(words);
    const auto found = entries_.find(key);
    if (found == entries_.end()) {
      return nullptr;
    }
    latest_of(key) = &*found;
    return &found->second;
  }

  KeyMap<mt_flow_key, mt_flow> entries_;
  Entry nothing_;  // no packet has its key, which lacks a transport
  std::array<Entry*, 1U << kLatestBits> latest_{};
};

}  // namespace mediatap
