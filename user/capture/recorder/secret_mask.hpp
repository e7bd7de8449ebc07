#pragma once

#include <span>
#include <string>

#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Overwrites passwords, digests, keys and key presses in packets of SIP and RTSP. A line may span
/// packets. One whose start is not known is overwritten too.
class SecretMask {
 public:
  /// `payload` is the copy of the record's that is to be written.
  void apply(const mt_packet_record& record, std::span<std::uint8_t> payload);

 private:
  /// How far one sender's text has been read.
  struct Reader {
    enum class State : std::uint8_t { kName, kOpen, kSecret };

    /// Returns whether the byte may stay.
    bool read(char byte);
    State state_after(char byte);
    void blank_addresses(std::span<std::uint8_t> payload);

    std::uint32_t next = 0;
    State state = State::kSecret;
    State last_line = State::kSecret;
    std::string name;  ///< the line so far, in lower case
    std::string word;  ///< what the last packet's end has cut off
  };

  KeyMap<mt_flow_key, Reader> readers_;
};

}  // namespace mediatap
