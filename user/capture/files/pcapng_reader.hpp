#pragma once

#include <optional>
#include <vector>

#include "capture/files/packet_reader.hpp"

namespace mediatap {

/// The pcapng format, with any number of sections, interfaces, link types and time resolutions.
class PcapngReader final : public PacketReader {
 public:
  /// The first four bytes of a section, the same in either byte order.
  static constexpr std::uint32_t kSectionHeader = 0x0a0d0d0a;

  explicit PcapngReader(ByteWindow window) : PacketReader(std::move(window)) {}
  bool next(CapturedPacket& packet) override;
  std::size_t next_run(Timestamp from, Timestamp until, std::span<Frame> into) override;
  std::set<std::string> interface_names() const override { return names_; }

 private:
  struct Interface {
    std::uint32_t link_type = 0;
    std::uint32_t snap_length = 0;
    std::uint64_t ticks_per_second = 1'000'000;
    std::int64_t offset_s = 0;
    const std::string* name = nullptr;

    Timestamp time_of(std::uint64_t ticks) const;
  };

  /// Returns true if the block was a packet. `body` lies between the block's two lengths.
  bool read_block(std::uint32_t type, Bytes body, CapturedPacket& packet);
  Bytes sound_packet_block();
  void read_interface(Bytes body);
  void read_packet(Bytes body, std::uint32_t interface, CapturedPacket& packet);
  void read_simple_packet(Bytes body, CapturedPacket& packet);
  const Interface& interface_at(std::uint32_t index);
  bool finish(std::size_t left_over);

  std::vector<Interface> interfaces_;
  std::set<std::string> names_;
  Timestamp last_time_;
  bool has_section_ = false;
  bool has_simple_packets_ = false;
  bool has_supported_link_ = false;
  std::optional<std::uint32_t> unsupported_link_;
};

}  // namespace mediatap
