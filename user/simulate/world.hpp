#pragma once

#include <functional>
#include <map>
#include <random>

#include "simulate/scenario.hpp"
#include "simulate/wire.hpp"

namespace mediatap::sim {

/// The simulation's clock, its chance and its record of the truth.
class World {
 public:
  using Action = std::function<void()>;

  World(const Scenario& scenario, const Tap& tap);

  /// Since the start.
  Duration now() const { return now_; }
  Timestamp unix_time() const { return start_ + now_; }
  void at(Duration time, Action action);
  /// Runs `action` at the span's start, and again after the time that it returns, until the end.
  void repeat(Span span, std::function<Duration()> action);
  void run();

  /// When a packet that reaches the bottleneck at `time` leaves it, unless the queue is full.
  std::optional<Duration> queue(Direction direction, Duration time, std::size_t bytes);

  void show_monitor(const Wire& frame) { tap_(unix_time(), frame.bytes()); }
  Truth& truth() { return truth_; }

  // The standard's distributions differ between libraries; these do not.
  std::uint64_t random() { return random_(); }
  std::uint64_t below(std::uint64_t limit) { return random() % limit; }
  double fraction() { return static_cast<double>(random() >> 11) * 0x1p-53; }
  Duration up_to(Duration limit) { return from_seconds(fraction() * to_seconds(limit)); }
  /// A port that this host has not used yet.
  std::uint16_t next_port(const Address& host);

 private:
  const Tap& tap_;
  Timestamp start_;
  Bottleneck bottleneck_;
  std::array<Duration, 2> busy_until_{};  // by direction
  Duration now_{};
  std::multimap<Duration, Action> agenda_;
  std::mt19937_64 random_;
  std::map<Address, std::uint16_t> ports_used_;
  Truth truth_;
};

}  // namespace mediatap::sim
