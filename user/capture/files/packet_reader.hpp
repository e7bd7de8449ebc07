/// The capture formats. libpcap is not used for reading: it refuses pcapng with mixed link types
/// or snap lengths, cannot tell a cut-off file from a damaged one, and copies every packet.
#pragma once

#include <cstring>
#include <memory>
#include <set>

#include "capture/files/byte_source.hpp"
#include "capture/frame.hpp"

namespace mediatap {

/// No packet is larger: Linux merges at most 512 kB into one.
inline constexpr std::uint32_t kMaxRecordSize = 1U << 20;
/// The year 2106, where pcap's own field ends. Arithmetic on earlier times cannot overflow.
inline constexpr std::uint64_t kMaxUnixSeconds = 0xffffffff;

class PacketReader {
 public:
  virtual ~PacketReader() = default;

  /// False at the end. The packet's bytes last until the next call. Throws CaptureError.
  virtual bool next(CapturedPacket& packet) = 0;
  /// The quick way to read on: the next packets, for as long as they are Ethernet, at hand, and
  /// from `from` until before `until`. Returns how many it has put `into`, whose `uplink` and
  /// `hook` must be zero. Their interfaces are not told.
  virtual std::size_t next_run(Timestamp from, Timestamp until, std::span<Frame> into) = 0;
  /// After the end: whether it came in the middle of a record.
  bool cut_off() const { return cut_off_; }
  /// Of the interfaces that have been described so far.
  virtual std::set<std::string> interface_names() const { return {}; }

 protected:
  explicit PacketReader(ByteWindow input) : input_(std::move(input)) {}

  ByteWindow& input() { return input_; }
  /// Notes the end of the input, with `left_over` bytes that make no record. Returns false.
  bool end(std::size_t left_over) {
    cut_off_ = left_over > 0 || input_.cut_off();
    return false;
  }

  /// Both formats are written in the byte order of the machine that captured.
  void set_swapped(bool swapped) { swapped_ = swapped; }
  bool is_swapped() const { return swapped_; }
  std::uint32_t u32(Bytes bytes, std::size_t at) const {
    std::uint32_t value = 0;
    std::memcpy(&value, &bytes[at], sizeof(value));
    return swapped_ ? __builtin_bswap32(value) : value;
  }
  std::uint16_t u16(Bytes bytes, std::size_t at) const {
    std::uint16_t value = 0;
    std::memcpy(&value, &bytes[at], sizeof(value));
    return swapped_ ? __builtin_bswap16(value) : value;
  }
  std::uint64_t u64(Bytes bytes, std::size_t at) const {
    return std::uint64_t{u32(bytes, swapped_ ? at : at + 4)} << 32 |
           u32(bytes, swapped_ ? at + 4 : at);
  }

 private:
  ByteWindow input_;
  bool swapped_ = false;
  bool cut_off_ = false;
};

bool starts_like_a_capture(std::unique_ptr<ByteSource> source);

/// Chooses the reader by the content, which may be compressed. Throws CaptureError.
std::unique_ptr<PacketReader> open_packets(std::unique_ptr<ByteSource> source);

}  // namespace mediatap
