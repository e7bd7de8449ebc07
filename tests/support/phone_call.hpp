#pragma once

#include <functional>

#include "support/row.hpp"

namespace mediatap::test {

/// A G.711 call built packet by packet, whose two ends a test can make misbehave. It shares nothing
/// with the simulator. Each end sends every 20 ms, and reports every 4 s.
class PhoneCall {
 public:
  /// What a receiver says of the other end's stream.
  struct Block {
    std::uint32_t ssrc = 0;
    std::int32_t lost = 0;
    std::uint32_t highest = 0;
    std::uint32_t jitter = 8;
    std::uint32_t last_report = 0;
    std::uint32_t held = 0;  ///< in 1/65536 s
  };

  struct End {
    std::string address;
    std::uint16_t port = 0;
    std::uint16_t report_port = 0;
    Rtp header;
    std::size_t payload_size = 160;
    bool talks = true;
    bool reports = true;
    /// What becomes of its nth packet of voice: lost before the monitor or beyond it, missed by the
    /// capture alone, or held up before the monitor.
    std::function<bool(int)> lost_before;
    std::function<bool(int)> lost_beyond;
    std::function<bool(int)> uncaptured;
    std::function<Duration(int)> delay;
    /// Changes its report on the other end. Returning false leaves the block out.
    std::function<bool(Block&)> misreport;

    int sent = 0;
    // As the other end has it.
    std::uint32_t heard_ssrc = 0;
    std::uint32_t highest = 0;
    std::int32_t lost = 0;
    std::uint32_t last_report = 0;
    Duration last_report_time{};
  };

  struct Datagram {
    bool is_up;
    std::uint16_t from_port;
    std::uint16_t to_port;
    Packet payload;
    int number = -1;  ///< of its voice
  };

  /// Several calls share a `rig` by taking turns of a few packets each.
  explicit PhoneCall(Rig& rig, std::uint16_t port_offset = 0);

  void run(Duration length);
  void say_goodbye(End& end);
  void send(const End& from, std::uint16_t from_port, std::uint16_t to_port, const Packet& payload);

  End client;
  End far;
  Duration now{};
  /// If set, it gets each datagram in place of the monitor, and shows it on the links that it
  /// likes.
  std::function<void(const Datagram&)> route;

 private:
  End& other(const End& end) { return &end == &client ? far : client; }
  void speak(End& end);
  void report(End& end);
  void pass(const Datagram& one);

  Rig& rig_;
  std::multimap<Duration, Datagram> delayed_;
};

inline bool always(int /*number*/) { return true; }
inline auto one_in(int count) {
  return [count](int number) { return number % count == count / 2; };
}

/// "outage/wan" for each alert that starts, in order.
std::vector<std::string> alerts_of(const EventLog& log);

}  // namespace mediatap::test
