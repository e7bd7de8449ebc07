#include "analysis/measure/zoom/copy_finder.hpp"

#include <algorithm>
#include <array>

namespace mediatap {
namespace {

/// With each so many sightings in a generation, the sampling is halved. The first are enough for a
/// thousand calls.
constexpr std::size_t kSightingsPerStep = 65'536;
constexpr std::size_t kMostSteps = 12;
constexpr Duration kGeneration = 2s;

}  // namespace

Maybe<CopyFinder::Sighting> CopyFinder::add_sampled(const mt_media_record& record,
                                                    ZoomStream& stream) {
  const mt_rtp_packet& rtp = record.rtp;
  const std::uint64_t packet = KeyHash()(Fingerprint{
      std::to_array(rtp.prefix), record.ssrc ^ (std::uint32_t{rtp.sequence} << 16), rtp.timestamp});
  auto first = older_.find(packet);
  if (first == older_.end()) {
    first =
        recent_.try_emplace(packet, Sighting{&stream, from_unix_ns(record.header.time_ns)}).first;
    unsampled_bits_ = (kSampling << std::min(recent_.size() / kSightingsPerStep, kMostSteps)) - 1;
  }
  return first->second.stream != &stream ? Maybe<Sighting>(first->second) : std::nullopt;
}

void CopyFinder::expire(Timestamp now) {
  const Duration age = abs(now - rotated_);
  if (age >= kGeneration) {
    older_.swap(recent_);
    recent_.clear();
    unsampled_bits_ = kSampling - 1;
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
