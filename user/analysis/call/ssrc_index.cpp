#include "analysis/call/ssrc_index.hpp"

namespace mediatap {
namespace {

/// With more streams of one SSRC between two hosts, only ports can tell them apart.
constexpr std::size_t kMostNamesakes = 8;

}  // namespace

void SsrcIndex::add(const Stream& stream) {
  const std::uint64_t first = key_of(stream);
  for (std::size_t i = 0; i < kMostNamesakes; ++i) {
    if (streams_.emplace(first + i, &stream).second) {
      return;
    }
  }
}

void SsrcIndex::remove(const Stream& stream) {
  std::uint64_t key = key_of(stream);
  while (streams_.contains(key) && streams_.at(key) != &stream) {
    ++key;
  }
  for (; streams_.contains(key + 1); ++key) {  // the later ones close the gap
    streams_.at(key) = streams_.at(key + 1);
  }
  streams_.erase(key);
}

const Flow* SsrcIndex::find(const mt_flow_key& reports, int sender_end, std::uint32_t ssrc) const {
  const Flow* best = nullptr;
  int best_ports = -1;
  std::uint64_t key = key_of(reports, sender_end, ssrc);
  for (auto entry = streams_.find(key); entry != streams_.end(); entry = streams_.find(++key)) {
    const Stream* stream = entry->second;
    const auto has_port = [&](int end) {
      return static_cast<std::uint16_t>(reports.port[end] - stream->key().flow.port[end]) <= 1;
    };
    const int ports = has_port(0) || has_port(1) ? 1 : 0;
    if (ports > best_ports) {
      best = &stream->flow();
      best_ports = ports;
    } else if (ports == best_ports && best != nullptr && &best->path() != &stream->path()) {
      best = nullptr;
    }
  }
  return best;
}

}  // namespace mediatap
