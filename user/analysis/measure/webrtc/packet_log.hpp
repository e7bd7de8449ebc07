#pragma once

#include <vector>

#include "events/field_types.hpp"
#include "mediatap/stream.h"

namespace mediatap {

/// A video stream's latest packets, by which a retransmission finds its original.
///
/// SRTP hides the original's number (RFC 4588, section 4). But the copy keeps the timestamp and the
/// marker, and is two bytes longer.
class PacketLog {
 public:
  struct Match {
    enum class Kind : std::uint8_t {
      kNone,
      kRepair,  ///< of a packet that never reached the monitor
      kCopy,    ///< the first of one that had passed
      kAgain,   ///< of one that has been sent again before
    };

    Kind kind = Kind::kNone;
    std::int64_t index = 0;
    // Of a repair.
    bool starts_frame = false;
    Maybe<std::uint32_t> next_frame;  ///< the timestamp of the frame whose start it shows
  };

  static constexpr std::uint16_t kOriginalNumberSize = 2;

  /// False if a retransmission has already stood in for it.
  bool add(std::int64_t index, const mt_rtp_packet& rtp, bool is_media);
  /// Finds the original of a retransmission, and notes that it has come. With `may_be_newest`, it
  /// may be of a packet after the highest: transport-wide feedback shows a loss before any gap
  /// does.
  Match take(const mt_rtp_packet& copy, bool may_be_newest);

 private:
  /// A second of 5 Mbit/s.
  static constexpr std::int64_t kSize = 512;

  enum class State : std::uint8_t { kAbsent, kFiller, kPassed, kCopied, kRepaired };
  struct Entry {
    std::uint32_t timestamp = 0;
    std::uint16_t size = 0;
    bool marker = false;
    State state = State::kFiller;

    bool is_media() const { return state > State::kFiller; }
  };

  /// From `lowest_` to `highest_`. Only a new highest moves the others.
  Entry& at(std::int64_t index) {
    const auto place = static_cast<std::size_t>(index - first_) % kSize;
    if (place == entries_.size()) {
      entries_.emplace_back();
    }
    return entries_[place];
  }
  /// The nearest packet of media in this direction, or the edge of the log.
  std::int64_t neighbour(std::int64_t index, int step);
  bool fits_hole(std::int64_t index, const Entry& before, const Entry& copy);
  bool comes_next(const Entry& copy);
  Match repair(std::int64_t index, const Entry& original);

  std::int64_t first_ = 0;
  std::int64_t lowest_ = 0;
  std::int64_t highest_ = -1;
  /// A ring once it is full. It grows, since voice has a log too until it is known to be voice.
  std::vector<Entry> entries_;
};

}  // namespace mediatap
