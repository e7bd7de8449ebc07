#pragma once

#include "capture/files/packet_reader.hpp"

namespace mediatap {

/// The pcap format, in either byte order, with micro- or nanoseconds.
class PcapReader final : public PacketReader {
 public:
  /// `magic` is the file's first four bytes, read as big-endian.
  static bool recognises(std::uint32_t magic);

  explicit PcapReader(ByteWindow window);
  bool next(CapturedPacket& packet) override;
  std::size_t next_run(Timestamp from, Timestamp until, std::span<Frame> into) override;

 private:
  Duration tick_{};
  std::size_t record_header_size_ = 0;
  std::uint32_t link_type_ = 0;
};

}  // namespace mediatap
