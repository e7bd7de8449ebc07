#include "analysis/measure/codec/video_formats.hpp"

namespace mediatap::formats {
namespace {

/// A fragment cannot continue a unit from another frame, nor leave one open at a frame's end.
bool fragment_fits(const Sample& sample, bool starts_unit, bool ends_unit) {
  return (starts_unit || !sample.starts_frame) && (ends_unit || !sample.marker());
}

/// Slices and parameter sets. The rules for the importance bits are H.264's, section 7.4.1.
bool is_h264_unit(unsigned type, unsigned importance) {
  switch (type) {
    case 1:
      return true;
    case 5:
    case 7:
    case 8:
      return importance != 0;
    case 6:
    case 9:
    case 12:
      return importance == 0;
    default:
      return false;
  }
}

bool is_h265_unit(unsigned type) {
  return type <= 9 || (type >= 16 && type <= 21) || (type >= 32 && type <= 40);
}

}  // namespace

/// RFC 4629: reserved zeros, and a picture start code without its two zero bytes.
bool h263_1998(const Sample& sample) {
  const ByteView payload = sample.payload();
  const bool plain_header = (payload.u16(0) & ~0x0400U) == 0;
  return payload.has(0, 3) && plain_header &&
         (!sample.starts_frame || (payload.u8(0) == 0x04 && payload.bits(16, 6) == 0x20));
}

/// RFC 6184: a unit, an aggregate (24) or a fragment (28).
bool h264(const Sample& sample) {
  const ByteView payload = sample.payload();
  const std::uint32_t importance = payload.bits(1, 2);
  const std::uint32_t type = payload.bits(3, 5);
  if (!payload.has(0, 2) || payload.bits(0, 1) != 0) {
    return false;
  }
  if (type == 24) {
    return payload.u16(1) + 3 <= sample.size() && payload.bits(24, 1) == 0 &&
           is_h264_unit(payload.bits(27, 5), payload.bits(25, 2));
  }
  if (type == 28) {
    return payload.bits(10, 1) == 0 && is_h264_unit(payload.bits(11, 5), importance) &&
           fragment_fits(sample, payload.bits(8, 1) != 0, payload.bits(9, 1) != 0);
  }
  // A picture's first slice starts at macroblock zero, which is coded as one set bit.
  const bool is_slice = type == 1 || type == 5;
  return is_h264_unit(type, importance) &&
         (!is_slice || !sample.starts_frame || payload.bits(8, 1) != 0);
}

/// RFC 7798: the base layer, a temporal layer from 1, and a unit, aggregate (48) or fragment (49).
bool h265(const Sample& sample) {
  const ByteView payload = sample.payload();
  const std::uint32_t type = payload.bits(1, 6);
  if (payload.bits(0, 1) != 0 || payload.bits(7, 6) != 0 || payload.bits(13, 3) == 0) {
    return false;
  }
  if (type == 49) {
    return is_h265_unit(payload.bits(18, 6)) &&
           fragment_fits(sample, payload.bits(16, 1) != 0, payload.bits(17, 1) != 0);
  }
  if (type == 48) {
    return payload.u16(2) + 4 <= sample.size();
  }
  // A picture's first slice says that it is (H.265, section 7.3.6.1).
  return is_h265_unit(type) && (type >= 32 || !sample.starts_frame || payload.bits(16, 1) != 0);
}

/// RFC 7741: a frame's first packet, and only that, starts partition 0.
bool vp8(const Sample& sample) {
  const ByteView payload = sample.payload();
  const bool extended = payload.bits(0, 1) != 0;
  const bool starts = payload.bits(3, 1) != 0 && payload.bits(5, 3) == 0;
  if (!payload.has(0, 2) || payload.bits(1, 1) != 0 || starts != sample.starts_frame ||
      (extended && payload.bits(12, 4) != 0)) {
    return false;
  }
  // Behind a short descriptor, a key frame shows its start code.
  const bool key_frame = starts && !extended && (payload.u8(1) & 1) == 0;
  return !key_frame || payload.u16(4) == 0x9d01;
}

/// RFC 9628: flags mark the first and the last packet of each layer's frame.
bool vp9(const Sample& sample) {
  const ByteView payload = sample.payload();
  const bool layered = payload.bits(2, 1) != 0;
  const bool begins = payload.bits(4, 1) != 0;
  const bool ends = payload.bits(5, 1) != 0;
  if (!payload.has(0, 2) || !fragment_fits(sample, begins, ends)) {
    return false;
  }
  // In its simplest form the descriptor is followed by the frame's own marker, binary 10.
  const bool bare = (payload.u8(0) & 0xb2) == 0;
  return (layered || (begins == sample.starts_frame && ends == sample.marker())) &&
         (!bare || !begins || payload.bits(8, 2) == 2);
}

/// The AV1 RTP specification, section 4.4: three reserved zeros, and then an OBU or its rest.
bool av1(const Sample& sample) {
  const ByteView payload = sample.payload();
  const bool continues = payload.bits(0, 1) != 0;
  if (!payload.has(0, 2) || payload.bits(5, 3) != 0 ||
      !fragment_fits(sample, !continues, payload.bits(1, 1) == 0)) {
    return false;
  }
  std::size_t at = 1;
  if (payload.bits(2, 2) != 1) {  // the only element has no length in front
    at += (payload.u8(1) & 0x80) != 0 ? 2 : 1;
  }
  const std::uint32_t type = payload.bits(at * 8 + 1, 4);
  return continues || ((payload.u8(at) & 0x81) == 0 && type >= 1 && (type <= 7 || type == 15));
}

bool transport_stream(const Sample& sample) {
  return sample.payload().u8(0) == 0x47 && sample.size() % 188 == 0;
}

}  // namespace mediatap::formats
