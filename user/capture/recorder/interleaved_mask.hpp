#pragma once

#include <span>
#include <vector>

#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Overwrites the RTSP messages that pass between a camera's media, in the same connection
/// (RFC 2326, section 10.12). Each keep-alive has the viewer's credentials.
///
/// It follows the frames' lengths. Where a missing segment hides them, it goes by RTSP's words.
class InterleavedMask {
 public:
  /// `payload` is the copy of the record's that is to be written. True if it has changed.
  bool apply(const mt_packet_record& record, std::span<std::uint8_t> payload);

 private:
  /// Of TCP's sequence numbers.
  struct Range {
    std::uint32_t from = 0;
    std::uint32_t to = 0;

    bool holds(std::uint32_t sequence) const { return sequence - from < to - from; }
  };

  struct Sender {
    void read(std::span<const std::uint8_t> segment, std::uint32_t sequence);
    /// At `known.to`. False if the byte fits neither a frame's header nor text.
    bool follow(std::uint8_t byte);
    void search(std::span<const std::uint8_t> bytes, std::uint32_t sequence);
    void add_text(Range range);

    Range known;  ///< in which text has been told from media
    bool is_in_step = false;
    std::uint8_t last_text = '\n';
    std::uint8_t header_size = 0;
    std::uint16_t length = 0;
    std::vector<Range> texts;  ///< the latest few, for segments that come again
  };

  KeyMap<mt_flow_key, Sender> senders_;
};

}  // namespace mediatap
