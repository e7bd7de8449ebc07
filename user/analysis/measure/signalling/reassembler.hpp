#pragma once

#include <functional>
#include <list>
#include <map>
#include <string>

#include "events/field_types.hpp"
#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Makes whole messages of IP fragments and TCP segments, in any order. Beyond its bounds, what has
/// waited longest gives way.
class Reassembler {
 public:
  static constexpr std::size_t kLongestMessage = 32'768;
  static constexpr std::size_t kMostConnections = 4096;
  static constexpr std::size_t kMostBytes = std::size_t{4} << 20;

  /// The header is that of the message's first fragment, or of its last segment. A message whose
  /// rest never came is handed over as far as it goes.
  using Take = std::function<void(const mt_record_header&, mt_signalling, Text message)>;

  explicit Reassembler(Take take) : take_(std::move(take)) {}

  void add(const mt_packet_record& record);
  /// Gives up on what has waited too long, or on `all`.
  void expire(Timestamp now, bool all);
  std::size_t bytes_held() const { return bytes_held_; }

 private:
  /// A datagram, or one direction of a connection.
  struct Assembly {
    mt_flow_key key;
    mt_record_header header{};
    mt_signalling protocol = MT_NO_SIGNALLING;
    Timestamp last;
    Maybe<std::uint32_t> next;  ///< the position that follows `text`
    std::size_t length = 0;     ///< of a datagram
    std::string text;
    std::map<std::uint32_t, std::string> early;  ///< by position
    std::size_t counted = 0;                     ///< in `bytes_held_`

    /// Adds a piece, and the early ones that it reaches.
    void place(std::uint32_t position, Text piece);
  };
  using Assemblies = std::list<Assembly>;

  Assemblies::iterator assembly_of(const mt_packet_record& record);
  /// True when the datagram is complete.
  static bool add_fragment(Assembly& datagram, const mt_packet_record& record, Text piece);
  void add_segment(Assembly& stream, const mt_packet_record& record, Text piece);
  void take_messages(Assembly& stream);
  /// Hands over what there is, and goes on behind the hole.
  void skip_hole(Assembly& stream);
  void recount(Assembly& assembly);
  void finish(Assemblies::iterator assembly);

  Take take_;
  Assemblies assemblies_;  // the least recently used first
  KeyMap<mt_flow_key, Assemblies::iterator> by_key_;
  std::size_t bytes_held_ = 0;
};

}  // namespace mediatap
