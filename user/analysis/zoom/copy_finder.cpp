#include "analysis/zoom/copy_finder.hpp"

#include <array>

namespace mediatap {
namespace {

/// One packet in this many is remembered. Both copies choose by the same number.
constexpr std::uint16_t kSampling = 8;
constexpr Duration kGeneration = 2s;

}  // namespace

Maybe<CopyFinder::Sighting> CopyFinder::add(const mt_media_record& record, ZoomStream& stream) {
  const mt_rtp_packet& rtp = record.rtp;
  if (rtp.sequence % kSampling != 0) {
    return std::nullopt;
  }
  const Fingerprint packet{std::to_array(rtp.prefix),
                           record.ssrc ^ (std::uint32_t{rtp.sequence} << 16), rtp.timestamp};
  auto first = older_.find(packet);
  if (first == older_.end()) {
    first =
        recent_.try_emplace(packet, Sighting{&stream, from_unix_ns(record.header.time_ns)}).first;
  }
  return first->second.stream != &stream ? Maybe<Sighting>(first->second) : std::nullopt;
}

void CopyFinder::expire(Timestamp now) {
  const Duration age = abs(now - rotated_);
  if (age >= kGeneration) {
    older_.swap(recent_);
    recent_.clear();
    rotated_ = now;
  }
  if (age >= 2 * kGeneration) {
    older_.clear();
  }
}

void CopyFinder::clear() {
  recent_.clear();
  older_.clear();
}

}  // namespace mediatap
