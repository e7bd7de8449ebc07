#pragma once

#include <functional>
#include <span>

#include "analysis/gateway/transit.hpp"
#include "analysis/gateway/uplink.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// What the gateway did to one inside connection in the last second.
struct CrossingSecond {
  std::array<TransitSecond, 2> by_sender{};
  UplinkNumber uplink = 0;      ///< zero until it has been found on one
  std::uint8_t inside_end = 0;  ///< known only then
};

/// Both sides of the gateway, with `--wan`. docs/places.md gives the rules.
///
/// A connection on an uplink is either the twin of one inside, or the gateway's own, as with a PBX
/// that runs on it. A twin is only compared, packet by packet. The gateway's own is measured like
/// any other. Until the next tick tells which it is, its records are held back.
class Gateway {
 public:
  using Measure = std::function<void(const mt_media_record&)>;

  /// `measure` gets the media that is no twin's.
  Gateway(std::size_t uplinks, Measure measure) : uplinks_(uplinks), measure_(std::move(measure)) {}

  bool has_uplinks() const { return !uplinks_.empty(); }
  void on_media(const mt_media_record& record);
  void on_uplink_entry(const mt_flow_key& key, const mt_flow& entry, bool removed);
  /// At each tick, before the calls. `has_missed`: the datapath has had no room for something.
  void tick(Timestamp now, bool is_second, bool has_missed);
  /// The input has ended.
  void clear();

  /// This address on an uplink is the site's.
  void learn(const mt_address& own);
  /// A capture does not say which way a packet went on an uplink, but those addresses do.
  void name_client(const mt_flow_key& key, mt_flow_role& role) const;

  /// Null for a connection without media, or that stays inside.
  const CrossingSecond* crossing_of(const mt_flow_key& key) const;
  /// The same connection on the uplinks. It searches them all.
  std::vector<mt_flow_key> twins_of(const mt_flow_key& inside) const;
  /// Packets may be missing because the sensor dropped them.
  bool has_missed_lately(Timestamp now) const;
  std::span<const Uplink> uplinks() const { return uplinks_; }
  Uplink& uplink(UplinkNumber number) { return uplinks_.at(number - 1); }
  const Uplink& uplink(UplinkNumber number) const { return uplinks_.at(number - 1); }

 private:
  struct Inside {
    std::array<Transit, 2> by_sender;
    CrossingSecond second;
    Timestamp last_seen;
    Timestamp tied_at;
  };

  struct Outside {
    enum class Kind : std::uint8_t { kUndecided, kTwin, kOwn };

    Kind kind = Kind::kUndecided;
    std::uint8_t own_end = 0;  ///< of a twin
    std::array<bool, 2> has_sent{};
    mt_flow_key twin{};
    Timestamp first_seen;
    Timestamp last_seen;
    std::vector<mt_media_record> held;
  };

  /// An inside connection that has the same far end as one on an uplink.
  struct Candidate {
    mt_flow_key key;
    std::uint8_t inside_end;
    std::uint8_t own_end;
  };

  void on_inside(const mt_media_record& record);
  void on_outside(const mt_media_record& record);
  void decide(Timestamp now);
  const Candidate* choose_twin(const mt_flow_key& key, const Outside& flow,
                               std::span<const Candidate> candidates) const;
  void tie(const mt_flow_key& key, Outside& flow, const Candidate& twin, Timestamp now);
  bool is_own(const mt_flow_key& key, const Outside& flow, Timestamp now) const;

  std::vector<Uplink> uplinks_;
  Measure measure_;
  KeyMap<mt_flow_key, Inside> inside_;
  KeyMap<mt_flow_key, Outside> outside_;
  std::vector<mt_flow_key> undecided_;       // in the order in which they came
  KeyMap<std::uint64_t, bool> local_ssrcs_;  // that have stayed inside in this second
  std::vector<mt_address> own_addresses_;
  Timestamp last_missed_;
};

/// One end of a connection, as a key.
struct FarEnd {
  FarEnd(const mt_flow_key& key, std::size_t end)
      : address(key.address[end]), port(key.port[end] | std::uint64_t{key.transport} << 16) {}

  mt_address address;
  std::uint64_t port;
};

}  // namespace mediatap
