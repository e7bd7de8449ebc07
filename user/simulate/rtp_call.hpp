#pragma once

#include <array>

#include "simulate/path.hpp"

namespace mediatap::sim {

/// A two-way voice call in plain RTP, with RTCP on the next port. The number chooses the codec.
class RtpCall {
 public:
  RtpCall(World& world, const Session& plan, std::size_t number);
  RtpCall(RtpCall&&) = delete;

 private:
  /// What a receiver knows of a stream (RFC 3550, appendices A.3 and A.8).
  struct Reception {
    std::uint32_t first = 0;
    std::uint32_t highest = 0;
    std::uint32_t received = 0;
    std::uint32_t expected_before = 0;
    std::uint32_t received_before = 0;
    double transit = 0;  // in ticks, as is the jitter
    double jitter = 0;
    std::uint32_t last_report = 0;
    Duration last_report_arrival{};
  };

  struct Half {
    std::uint32_t ssrc = 0;
    std::uint16_t first_sequence = 0;
    std::uint32_t first_timestamp = 0;
    std::uint32_t steps = 0;  // of its clock, which runs on while it is silent
    std::uint32_t sent = 0;
    std::uint32_t sent_before = 0;  // at its last report
    bool is_talking = true;
    bool was_silent = false;
    Duration next_change{};
    Reception heard;
  };

  Half& half(Direction direction) { return halves_[static_cast<std::size_t>(direction)]; }
  void speak(Direction direction);
  bool has_voice(Direction direction);
  void receive(Reception& heard, std::uint32_t number, std::uint32_t ticks) const;
  Wire report_block(Half& about) const;
  void report(Direction direction);
  Path::Fate send(Direction direction, int port_offset, const Wire& payload,
                  World::Action on_arrival, Path::Load load);

  World& world_;
  const Session& plan_;
  Path path_;
  std::size_t codec_;
  Endpoint client_;
  Endpoint server_;
  std::array<Half, 2> halves_;
};

}  // namespace mediatap::sim
