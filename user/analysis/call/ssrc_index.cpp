#include "analysis/call/ssrc_index.hpp"

#include <algorithm>

namespace mediatap {
namespace {

/// With more streams of one SSRC between two hosts, only ports can tell them apart.
constexpr std::size_t kMostNamesakes = 8;

}  // namespace

void SsrcIndex::add(const Stream& stream) {
  auto& streams = streams_[key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc)];
  if (streams.size() < kMostNamesakes) {
    streams.push_back(&stream);
  }
}

void SsrcIndex::remove(const Stream& stream) {
  const auto found =
      streams_.find(key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc));
  if (found == streams_.end()) {
    return;
  }
  auto& streams = found->second;
  streams.erase(std::remove(streams.begin(), streams.end(), &stream), streams.end());
  if (streams.empty()) {
    streams_.erase(found);
  }
}

const Flow* SsrcIndex::find(const mt_flow_key& reports, int sender_end, std::uint32_t ssrc) const {
  const auto found = streams_.find(key_of(reports, sender_end, ssrc));
  if (found == streams_.end()) {
    return nullptr;
  }
  const Flow* best = nullptr;
  int best_ports = -1;
  for (const Stream* stream : found->second) {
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
