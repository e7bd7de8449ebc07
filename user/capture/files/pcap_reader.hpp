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

 private:
  /// For a record that is not all at hand, or is odd.
  bool read_on(CapturedPacket& packet);
  bool take(Bytes record, CapturedPacket& packet);

  Duration tick_{};
  std::size_t record_header_size_ = 0;
  std::uint32_t link_type_ = 0;
};

}  // namespace mediatap
