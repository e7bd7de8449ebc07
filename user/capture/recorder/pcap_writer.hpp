#pragma once

#include <memory>
#include <string>

#include "capture/frame.hpp"

struct pcap;
struct pcap_dumper;

namespace mediatap {

/// Writes a pcap file with nanosecond times, or standard output for "-".
class PcapWriter {
 public:
  PcapWriter(std::string path, std::uint32_t link_type, std::uint32_t snap_length);

  void write(Timestamp time, Bytes bytes, std::uint32_t wire_length);
  /// Throws if anything could not be written.
  void flush();
  std::uint64_t bytes_written() const { return bytes_written_; }

 private:
  struct Deleter {
    void operator()(pcap* handle) const;
    void operator()(pcap_dumper* dumper) const;
  };

  std::string path_;
  std::uint32_t snap_length_;
  std::unique_ptr<pcap, Deleter> handle_;
  std::unique_ptr<pcap_dumper, Deleter> dumper_;
  std::uint64_t bytes_written_ = 0;
};

}  // namespace mediatap
