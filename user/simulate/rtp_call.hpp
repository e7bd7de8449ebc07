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
  struct Half {
    std::uint32_t ssrc = 0;
    std::uint16_t first_sequence = 0;
    std::uint32_t first_timestamp = 0;
    std::uint32_t sent = 0;
    // As its receiver has it.
    std::uint32_t received = 0;
    std::uint32_t highest = 0;
    std::uint32_t last_report = 0;
    Duration last_report_arrival{};
  };

  Half& half(Direction direction) { return halves_[static_cast<std::size_t>(direction)]; }
  void speak(Direction direction);
  void report(Direction direction);
  Path::Fate send(Direction direction, int port_offset, const Wire& payload,
                  World::Action on_arrival);

  World& world_;
  Path path_;
  std::size_t codec_;
  Endpoint client_;
  Endpoint server_;
  std::array<Half, 2> halves_;
};

}  // namespace mediatap::sim
