/// Session descriptions (RFC 8866). Their keys and passwords are never read.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "analysis/measure/codec/codec_table.hpp"

namespace mediatap {

/// One `m=` section.
struct MediaLine {
  mt_media media = MT_MEDIA_UNKNOWN;
  /// Where its author receives: by `c=` and `m=` first, and then by ICE's candidates.
  std::vector<Endpoint> endpoints;
  std::vector<SignalledFormat> formats;
  std::string first_codec;  ///< as its author spells it
  Text direction = "sendrecv";
  bool flows_both_ways = true;
  bool is_declined = false;  ///< by a port of zero
  bool has_ice = false;
  std::string control;  ///< RTSP's name for the track
};

/// It takes the lines in any order, as cameras write them and a strict parser would not.
std::vector<MediaLine> parse_sdp(Text text);
/// The voice, if there is one. The list must not be empty.
const MediaLine& main_line(std::span<const MediaLine> lines);

}  // namespace mediatap
