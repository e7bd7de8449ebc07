#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <list>

#include "analysis/call/call_listener.hpp"
#include "analysis/call/legs/trunk_matcher.hpp"
#include "analysis/call/phone_table.hpp"
#include "analysis/call/signalled_call.hpp"
#include "analysis/call/tick.hpp"
#include "analysis/gateway/gateway.hpp"
#include "analysis/measure/signalling/reassembler.hpp"
#include "events/stats_event.hpp"

namespace mediatap {

/// All that SIP and RTSP have set up, and where its media is expected. docs/sip.md has the limits.
class SessionTable {
 public:
  static constexpr std::size_t kMostSessions = 65'536;
  /// Of those, the ones in which nothing has rung or played. The oldest gives way.
  static constexpr std::size_t kMostUnproven = 8192;

  struct Found {
    std::shared_ptr<SignalledCall> call;
    std::array<bool, 2> ends{};  ///< which of the connection's its SDP has named
  };

  SessionTable(const Gateway& gateway, CallListener& listener)
      : gateway_(gateway), listener_(listener) {}

  void add(const mt_packet_record& record) { reassembler_.add(record); }
  /// The session whose media a connection that is active at `time` is most likely to carry.
  Found find(const mt_flow_key& key, Timestamp time) const;

  /// At each tick, first. True if any session has lately described media.
  bool take_news(Timestamp now, bool last);
  /// At each tick, after the calls: hands over the sessions that have no media, and ends them.
  void tick(Timestamp now, Tick tick, bool has_sensor_gap);
  void add_counts(StatsEvent& stats) const;
  const TrunkMatcher& trunks() const { return trunks_; }

 private:
  struct Entry {
    std::shared_ptr<SignalledCall> call;
    std::string name;
    std::vector<Endpoint> places;
    bool is_proven = false;
    /// If its INVITE came to an uplink for a registered telephone, that one's connection.
    Maybe<std::pair<mt_flow_key, std::uint8_t>> called;
  };
  using Entries = std::list<Entry>;

  struct Place {
    mt_address address;
    std::uint64_t port;
  };
  static Place place_of(const Endpoint& end) { return {end.ip.raw(), end.port}; }

  void read_sip(mt_record_header header, Text text);
  void read_rtsp(const mt_record_header& header, Text text);
  /// Empty if there is no room.
  Maybe<Entries::iterator> start(std::string name, const mt_record_header& header);
  void prove(Entries::iterator entry);
  void describe(Entry& entry, std::vector<MediaLine> lines);
  /// Returns whether it can be forgotten.
  bool follow(Entry& entry, Timestamp now, Tick tick);
  void end(Entry& entry, Timestamp now);
  /// Returns whether it is a missed call, and not a stranger's.
  bool take_undelivered(Entry& entry, Timestamp now) const;
  void forget_place(const Entry& entry, const Endpoint& place);
  void forget(Entries::iterator entry);

  const Gateway& gateway_;
  CallListener& listener_;
  PhoneTable phones_{listener_};
  Reassembler reassembler_{[this](const auto& header, mt_signalling protocol, Text text) {
    protocol == MT_SIP ? read_sip(header, text) : read_rtsp(header, text);
  }};
  Entries unproven_;
  Entries proven_;
  TrunkMatcher trunks_;
  boost::unordered_flat_map<Text, Entries::iterator, std::hash<Text>> by_name_;
  KeyMap<Place, boost::container::small_vector<const Entry*, 1>> by_place_;
  Allowance persistent_{200, 500ms};
  Allowance fleeting_{20, 10s};
  bool has_news_ = false;
  Timestamp last_news_;
  Count messages_ = 0;
  Count malformed_ = 0;
  Count unreported_ = 0;
};

}  // namespace mediatap
