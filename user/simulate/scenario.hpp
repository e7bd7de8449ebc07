/// What to simulate, and what then really happened.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "events/address.hpp"
#include "events/time.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap::sim {

enum class Side { kLan, kWan };
enum class Direction { kUp, kDown };

/// A time span, counted from the start of the simulation.
struct Span {
  Duration start{};
  Duration length{};

  Span after(Duration delay) const { return {start + delay, length - delay}; }
  bool holds(Duration time) const { return time >= start && time < start + length; }
};

struct Fault {
  enum class Kind {
    kLoss,     ///< `amount` is a share of the packets; 1 is an outage
    kDelay,    ///< `amount` is seconds
    kJitter,   ///< a random delay of up to `amount` seconds, which keeps the order
    kReorder,  ///< `amount` is the share of packets that are held back
    kOneWay,   ///< no media passes, and all else does
  };

  Kind kind = Kind::kLoss;
  double amount = 0;
  Side side = Side::kLan;
  Direction direction = Direction::kUp;
  Span span;
};

enum class Access { kNative, kTcp, kBrowser };

struct Participant {
  /// A local participant's packets pass the monitor. The others are seen only through the server.
  bool local = true;
  /// Its address is the test network's with this number. Two with one number share a NAT.
  unsigned host = 0;
  Access access = Access::kNative;
  bool audio = true;
  bool video = true;
  bool screen = false;
  Span muted;  ///< no audio, no camera and a still screen
  int frame_rate = 25;
  Duration lan_delay = 1ms;  ///< one way
  Duration wan_delay = 15ms;
  std::vector<Fault> faults;
  bool is_on_wifi = false;
};

/// The messages that a round trip can be measured by.
struct Probes {
  bool pings = true;
  bool feedback = true;
  bool tcp = true;
};

struct Meeting {
  Span span{0s, 10s};
  unsigned server = 0;
  std::vector<Participant> participants{{}, {.local = false}};
  Span p2p;  ///< when the first two participants bypass the server
  bool ipv6 = false;
  bool form_of_2019 = false;   ///< no sequence in the server header, and no time wrapper
  bool audio_of_2022 = false;  ///< payload types 112 and 99, not 116
  bool retransmits = false;
  bool filler = true;
  Probes probes;
};

/// One client's plain RTP call or download.
struct Session {
  Span span{0s, 10s};
  Participant client;
  bool ipv6 = false;
  Span held;  ///< when the far end of a call sends nothing but reports; the client has `muted`
  bool rtcp = true;
  bool suppresses_silence = false;
  std::optional<unsigned> far_host;  ///< without it, each client has a far end of its own
};

/// A bulk transfer that takes what the path gives, as TCP does.
struct Transfer {
  Span span;
  Participant client;
  Direction direction = Direction::kDown;
  double most_bps = 0;
};

/// The queue that all local clients share, just beyond the monitor.
struct Bottleneck {
  double up_bps = 0;  ///< zero is no limit
  double down_bps = 0;
  Duration buffer = 500ms;
};

struct Scenario {
  std::uint64_t seed = 1;
  Timestamp start = Timestamp(1'750'000'000s);
  std::vector<Meeting> meetings;
  std::vector<Session> rtp_calls;
  std::vector<Session> downloads;
  std::vector<Transfer> transfers;
  Bottleneck bottleneck;
};

/// One stream as it passed the monitor.
struct StreamTruth {
  std::string_view media;
  bool p2p = false;
  std::uint64_t packets = 0;
  std::uint64_t fec_packets = 0;
  std::uint64_t duplicates = 0;
  std::uint64_t retransmissions = 0;
  std::uint64_t media_bytes = 0;
  std::uint64_t frames = 0;
  Duration speech{};
  std::size_t meeting = 0;
};

struct StreamName {
  Endpoint src;
  Endpoint dst;
  std::uint32_t ssrc = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implied "< 0".
  auto operator<=>(const StreamName&) const = default;
};

/// Zoom data packets of one direction, over all local participants.
struct LossTruth {
  std::uint64_t before_monitor = 0;
  std::uint64_t media_beyond_monitor = 0;
};

struct Truth {
  std::map<StreamName, StreamTruth> streams;
  LossTruth up;
  LossTruth down;
};

/// Takes each Ethernet frame as the monitor sees it, in time order.
using Tap = std::function<void(Timestamp, Bytes)>;

Truth simulate(const Scenario& scenario, const Tap& tap);

/// The test networks: 10.77.0.0/16 and fd77::/64 inside; outside, the benchmarking ranges
/// 198.18.0.0/15 and 2001:2::/48, which no router on the Internet carries.
/// Numbers that lie this far apart are in different networks of 256 addresses.
inline constexpr unsigned kHostsPerNetwork = 256;
Address client_address(unsigned host, bool ipv6 = false);
Address server_address(unsigned server, bool ipv6 = false);
Address peer_address(unsigned host, bool ipv6 = false);

}  // namespace mediatap::sim
