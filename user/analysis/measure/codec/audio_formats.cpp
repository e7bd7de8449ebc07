#include "analysis/measure/codec/audio_formats.hpp"

#include <algorithm>
#include <array>

namespace mediatap::formats {
namespace {

int bytes_for(int bits) { return (bits + 7) / 8; }

/// The packet's media, and then perhaps a silence in which nothing is sent.
bool lasts(const Sample& sample, int ticks, int frame_ticks) {
  return ticks > 0 && sample.step >= ticks && sample.step % frame_ticks == 0;
}

struct AmrBand {
  int frame_ticks;
  int comfort_noise;         // the first frame type that is not speech
  std::array<int, 16> bits;  // by frame type; negative where there is none
};

constexpr AmrBand kAmrNarrow{
    160, 8, {95, 103, 118, 134, 148, 159, 204, 244, 39, -1, -1, -1, -1, -1, -1, 0}};
constexpr AmrBand kAmrWide{
    320, 9, {132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0}};

/// Walks the table of contents, whose entries are 6 bits, or 8 when octet-aligned.
bool amr_packed(const Sample& sample, const AmrBand& band, int mode, bool aligned) {
  const ByteView payload = sample.payload();
  const auto request = static_cast<int>(payload.bits(0, 4));
  if ((request >= band.comfort_noise && request != 15) || (aligned && payload.bits(4, 4) != 0)) {
    return false;
  }
  std::size_t at = aligned ? 8 : 4;
  int bits = 0;
  int frames = 0;
  for (bool more = true; more; ++frames, at += aligned ? 8 : 6) {
    more = payload.bits(at, 1) != 0;
    const auto type = static_cast<int>(payload.bits(at + 1, 4));
    if (!payload.has(0, bytes_for(static_cast<int>(at) + 6)) || band.bits[type] < 0 ||
        (mode != kAnyMode && type < band.comfort_noise && type != mode)) {
      return false;
    }
    bits += aligned ? bytes_for(band.bits[type]) * 8 : band.bits[type];
  }
  return sample.size() == bytes_for(static_cast<int>(at) + bits) &&
         lasts(sample, frames * band.frame_ticks, band.frame_ticks);
}

/// x^6 + x^5 + x^3 + x^2 + x + 1
unsigned iu_header_checksum(unsigned header) {
  unsigned remainder = header << 6;
  for (int bit = 21; bit >= 6; --bit) {
    remainder ^= (remainder >> bit & 1) * (0x6fU << (bit - 6));
  }
  return remainder;
}

}  // namespace

bool g729_speech_only(const Sample& sample) { return sample.size() % 10 == 0; }

/// Annex B's two bytes may follow any number of speech frames.
bool g729_with_comfort_noise(const Sample& sample) {
  return sample.size() % 10 == 0 || sample.size() % 10 == 2;
}

bool gsm(const Sample& sample) {
  return sample.payload().bits(0, 4) == 0xd && frames_of<160, 33>(sample);
}

/// RFC 6716, section 3.1: the first byte or two give the packet's duration.
bool opus(const Sample& sample) {
  constexpr std::array kSilkTicks{480, 960, 1920, 2880};
  const ByteView payload = sample.payload();
  const std::uint32_t config = payload.bits(0, 5);
  int frame_ticks = 120 << config % 4;  // CELT
  if (config < 16) {
    frame_ticks = kSilkTicks[config % (config < 12 ? 4 : 2)];
  }
  const std::uint32_t code = payload.bits(6, 2);
  const int frames = code == 3 ? payload.u8(1) & 0x3f : static_cast<int>(code + 3) / 2;
  const int ticks = frames * frame_ticks;
  // With discontinuous transmission, a packet comes every 400 ms.
  constexpr int kShortestSilence = 9600;
  return payload.size() > 0 && ticks > 0 &&
         (sample.step == ticks || (sample.step % 120 == 0 && sample.step > ticks &&
                                   (sample.step >= kShortestSilence || sample.size() <= 2)));
}

/// RFC 2250: four bytes of fragment offset, and then a frame's sync word.
bool mpeg_audio(const Sample& sample) {
  const ByteView payload = sample.payload();
  return payload.u16(0) == 0 && (payload.u16(2) != 0 || payload.bits(32, 11) == 0x7ff);
}

/// RFC 3640, high bit rate: a list of 16-bit headers, each with a frame's size.
bool aac(const Sample& sample) {
  const ByteView payload = sample.payload();
  const int frames = payload.u16(0) / 16;
  const int rest = sample.size() - 2 - 2 * frames - payload.u16(2) / 8;
  return payload.u16(0) % 16 == 0 && frames > 0 && (frames == 1 ? rest == 0 : rest > 0) &&
         std::abs(sample.step - 1024 * frames) <= 1;
}

/// The first five bits give the narrowband layer's size. Each further layer has one of a few.
bool is_speex(const Sample& sample, int layers) {
  constexpr std::array kNarrowBits{5, 43, 119, 160, 220, 300, 364, 492, 79};
  constexpr std::array kWideBits{4, 36, 112, 192, 352};
  const std::uint32_t mode = sample.payload().bits(0, 5);
  const int frame_ticks = 80 << layers;
  if (sample.payload().size() == 0 || mode >= kNarrowBits.size() ||
      !lasts(sample, 1, frame_ticks)) {
    return false;
  }
  const auto fits = [&](int frame_bits) {
    // One frame may be followed by silence, and some encoders add a byte to end the packet.
    return std::ranges::any_of(std::array{1, sample.step / frame_ticks}, [&](int frames) {
      const std::int64_t spare = sample.size() - (std::int64_t{frames} * frame_bits + 7) / 8;
      return spare == 0 || spare == 1;
    });
  };
  const int narrow = kNarrowBits[mode];
  return layers == 1 ? fits(narrow) : std::ranges::any_of(kWideBits, [&](int wide) {
    return layers == 2 ? fits(narrow + wide) : fits(narrow + wide + 4) || fits(narrow + wide + 36);
  });
}

int silk_band(const Sample& sample) {
  constexpr int kBandWidth = 16'000;  // of the range coder's 65,536
  return sample.payload().size() < 2 ? -1 : std::min(sample.payload().u16(0) / kBandWidth, 3);
}

bool is_amr(const Sample& sample, Amr band, int mode) {
  const AmrBand& table = band == Amr::kNarrow ? kAmrNarrow : kAmrWide;
  return amr_packed(sample, table, mode, false) || amr_packed(sample, table, mode, true);
}

bool is_amr_over_iu(const Sample& sample, Amr band) {
  constexpr int kHeaderSize = 4;
  const ByteView payload = sample.payload();
  return payload.has(0, kHeaderSize) && payload.bits(0, 4) == 0 &&
         payload.bits(16, 6) == iu_header_checksum(payload.u16(0)) && lasts(sample, 320, 320) &&
         std::ranges::any_of((band == Amr::kNarrow ? kAmrNarrow : kAmrWide).bits, [&](int bits) {
           return bits >= 0 && sample.size() == kHeaderSize + bytes_for(bits);
         });
}

}  // namespace mediatap::formats
