#include "analysis/measure/codec/match.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <vector>

namespace mediatap {
namespace {

constexpr std::size_t kFewestSamples = 8;
constexpr std::ptrdiff_t kFewestFrames = 2;

/// Counts pairs of equal bytes, and says whether there are too many for random ones.
class Coincidences {
 public:
  void add(std::uint8_t byte) {
    pairs_ += seen_[byte]++;
    ++count_;
  }
  bool beyond_chance() const {
    const double expected = count_ * (count_ - 1) / 2 / 256;
    return pairs_ > expected + 5 * std::sqrt(expected) + 3;
  }

 private:
  std::array<std::uint16_t, 256> seen_{};
  double pairs_ = 0;
  double count_ = 0;
};

/// SRTP's tag can make one codec's sizes look like another's, so no dynamic type gets a name from
/// a payload that could be ciphertext.
bool is_in_clear(std::span<const Sample> samples) {
  Coincidences first_bytes;
  Coincidences all_bytes;
  for (const Sample& sample : samples) {
    for (std::size_t at = 0; at < sample.payload().size(); ++at) {
      all_bytes.add(sample.payload().u8(at));
      if (at == 0) {
        first_bytes.add(sample.payload().u8(0));
      }
    }
  }
  return first_bytes.beyond_chance() || all_bytes.beyond_chance();
}

bool has_many_sizes(std::span<const Sample> samples) {
  constexpr std::size_t kMany = 5;
  std::set<int> sizes;
  return std::ranges::any_of(samples, [&](const Sample& sample) {
    return sizes.insert(sample.size()).second && sizes.size() >= kMany;
  });
}

/// Every video format says where in its frame a packet lies. One whose packets all start alike
/// has only passed a test by the luck of a constant.
bool tells_packets_apart(std::span<const Sample> samples) {
  const auto has_other_start = [&](const Sample& sample) {
    return sample.payload().first(3).u32(0) != samples.front().payload().first(3).u32(0);
  };
  return std::ranges::count(samples, 0, &Sample::step) == 0 ||
         std::ranges::any_of(samples, has_other_start);
}

/// A variant must fit every packet, or the next row would never be reached. A dynamic codec may
/// miss one in eight: to loss of a clock tick, to silence, or to a packet of set-up.
bool fits_enough(const Codec& codec, std::span<const Sample> samples) {
  const auto table = codec_table();
  const Codec* next = &codec + 1 == table.data() + table.size() ? nullptr : &codec + 1;
  const bool has_fallback = next != nullptr && next->name == codec.name &&
                            next->clock_hz == codec.clock_hz && codec.basis != Basis::kSizeAndClock;
  std::size_t misses_left = has_fallback ? 0 : samples.size() / 8;
  return codec.fits == nullptr || std::ranges::all_of(samples, [&](const Sample& sample) {
           return codec.fits(sample) || misses_left-- > 0;
         });
}

}  // namespace

const Codec* codec_of_static_type(std::uint8_t payload_type) {
  const auto table = codec_table();
  const auto found = std::ranges::find_if(table, [=](const Codec& codec) {
    return codec.payload_type == payload_type && codec.fits == nullptr;
  });
  return found == table.end() ? nullptr : &*found;
}

const Codec* match_codec(std::span<const Sample> samples, Maybe<std::uint32_t> measured_clock_hz) {
  if (samples.empty()) {
    return nullptr;
  }
  const std::uint8_t type = samples.front().payload_type;
  const bool is_static = codec_of_static_type(type) != nullptr;
  if (!is_static && (samples.size() < kFewestSamples || !is_in_clear(samples))) {
    return nullptr;
  }
  const auto may_be = [&](const Codec& codec) {
    if (is_static || codec.payload_type != Codec::kDynamic) {
      return codec.payload_type == type;
    }
    if (measured_clock_hz ? codec.clock_hz != 0 && codec.clock_hz != *measured_clock_hz
                          : codec.basis == Basis::kSizeAndClock) {
      return false;
    }
    // A transport stream has no frames to mark.
    return codec.media != MT_MEDIA_VIDEO || codec.name == "mp2t" ||
           (marks_frames(samples) && tells_packets_apart(samples));
  };
  for (const Codec& codec : codec_table()) {
    if (may_be(codec) && fits_enough(codec, samples) &&
        (!codec.variable_size || has_many_sizes(samples))) {
      return &codec;
    }
  }
  return nullptr;
}

/// Each packet then starts with the header of a block that repeats the packet before it.
const Codec* match_redundant(std::span<const Sample> samples,
                             Maybe<std::uint32_t> measured_clock_hz) {
  constexpr int kHeadersSize = 5;  // that block's, and the primary's
  constexpr int kMostPacketsBack = 4;
  std::vector<Sample> inside;
  for (const Sample& sample : samples) {
    const ByteView payload = sample.payload();
    const std::uint32_t type = payload.bits(1, 7);
    const auto size = static_cast<int>(payload.bits(22, 10));
    const auto ticks_back = static_cast<std::int32_t>(payload.bits(8, 14));
    const bool is_whole_packets_back = sample.step > 0 && ticks_back % sample.step == 0 &&
                                       ticks_back > 0 &&
                                       ticks_back <= std::int64_t{kMostPacketsBack} * sample.step;
    if (payload.bits(0, 1) == 0 || !payload.has(0, kHeadersSize) || payload.bits(33, 7) != type ||
        !is_whole_packets_back || size + kHeadersSize >= sample.size()) {
      continue;
    }
    Sample& block = inside.emplace_back(sample);
    block.payload_type = static_cast<std::uint8_t>(type);
    block.payload_size = static_cast<std::uint16_t>(size);
    // Behind the header of a second block, none of the payload is in the prefix.
    block.prefix_size = payload.bits(32, 1) == 0 ? sample.prefix_size - kHeadersSize : 0;
    std::ranges::copy(payload.from(kHeadersSize).bytes(), block.prefix.begin());
  }
  const bool is_redundant = inside.size() >= kFewestSamples &&
                            8 * inside.size() >= 7 * samples.size() &&
                            codec_of_static_type(samples.front().payload_type) == nullptr;
  return is_redundant ? match_codec(inside, measured_clock_hz) : nullptr;
}

bool marks_frames(std::span<const Sample> samples) {
  const auto ends = std::ranges::count_if(samples, [](const Sample& s) { return s.step != 0; });
  const auto marked =
      std::ranges::count_if(samples, [](const Sample& s) { return s.step != 0 && s.marker(); });
  return marked >= kFewestFrames && marked * 4 >= ends * 3;
}

}  // namespace mediatap
