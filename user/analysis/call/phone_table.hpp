#pragma once

#include <list>

#include "analysis/call/allowance.hpp"
#include "analysis/call/call_listener.hpp"
#include "analysis/call/tick.hpp"
#include "analysis/measure/signalling/registration.hpp"
#include "analysis/measure/signalling/sip_route.hpp"
#include "events/stats_event.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// A telephone or a trunk: one account at one address.
struct Phone {
  Address address() const { return Address(key.address[client_end]); }

  mt_flow_key key;  ///< of its latest REGISTER, where that was first seen
  std::uint8_t client_end;
  std::string user;
  std::string domain;
  Registration registration;
  Maybe<Endpoint> outside;  ///< what the gateway's NAT has made of its end
};

/// All telephones that register. docs/phones.md has the limits.
class PhoneTable {
 public:
  static constexpr std::size_t kMostProven = 65'536;
  /// Of those that have never registered: from inside, from outside, and from one address.
  static constexpr std::size_t kMostInside = 4096;
  static constexpr std::size_t kMostOutside = 1024;
  static constexpr int kMostAtOneAddress = 16;

  explicit PhoneTable(CallListener& listener) : listener_(listener) {}

  /// A REGISTER, or a response to one.
  void add(const mt_record_header& header, const SipMessage& message);
  void tick(Timestamp now, Tick tick, bool has_sensor_gap);
  /// The registered telephone whose own server has sent this INVITE to it, or null.
  const Phone* called_by(const mt_record_header& header, const SipMessage& invite) const;
  void add_counts(StatsEvent& stats) const;

 private:
  /// Each has its own bound, so that no kind pushes another out.
  enum Kind : std::uint8_t { kProven, kInside, kOutside };

  struct Entry {
    Phone phone;
    std::uint64_t account;
    Kind kind;
    bool is_announced = false;
    bool may_be_dropped_unseen = false;  ///< a firewall may have kept its REGISTER out
    std::uint64_t call_id = 0;
    Timestamp last_request;
  };
  using Entries = std::list<Entry>;

  void add_request(const mt_record_header& header, const SipMessage& message);
  /// Empty if there is no room.
  Maybe<Entries::iterator> start(const mt_record_header& header, const SipMessage& message,
                                 std::uint64_t account);
  void on_change(Entries::iterator entry, Timestamp now);
  void leave_unproven(const Entry& entry);
  void forget(Entries::iterator entry);

  CallListener& listener_;
  std::array<Entries, 3> entries_;  // by kind; the one that was heard longest ago comes first
  KeyMap<std::uint64_t, Entries::iterator> by_account_;  // by hashes, which are unique enough
  KeyMap<std::uint64_t, Entries::iterator> by_call_id_;
  KeyMap<mt_address, int> unproven_at_;
  Allowance inside_{1000, 10s};
  Allowance outside_{10, 10min};
  Count unreported_ = 0;
};

}  // namespace mediatap
