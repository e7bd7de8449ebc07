#include "capture/recorder/pcap_writer.hpp"

#include <pcap/pcap.h>

#include <stdexcept>

#include "capture/files/link_layer.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

void PcapWriter::Deleter::operator()(pcap* handle) const { pcap_close(handle); }
void PcapWriter::Deleter::operator()(pcap_dumper* dumper) const { pcap_dump_close(dumper); }

PcapWriter::PcapWriter(std::string path, std::uint32_t link_type, std::uint32_t snap_length)
    : path_(std::move(path)),
      snap_length_(snap_length),
      handle_(pcap_open_dead_with_tstamp_precision(
          link_type == kLinkRawIp ? DLT_RAW : static_cast<int>(link_type),
          static_cast<int>(snap_length), PCAP_TSTAMP_PRECISION_NANO)),
      dumper_(pcap_dump_open(handle_.get(), path_.c_str())) {
  if (!dumper_) {
    throw std::runtime_error(std::string("cannot write ") + pcap_geterr(handle_.get()));
  }
}

void PcapWriter::write(Timestamp time, Bytes bytes, std::uint32_t wire_length) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  const pcap_pkthdr header{{seconds.time_since_epoch().count(), (time - seconds).count()},
                           std::min(static_cast<std::uint32_t>(bytes.size()), snap_length_),
                           wire_length};
  pcap_dump(reinterpret_cast<u_char*>(dumper_.get()), &header, bytes.data());
  if (std::ferror(pcap_dump_file(dumper_.get())) != 0) {
    throw_errno("cannot write " + path_);
  }
  constexpr std::size_t kRecordHeaderSize = 16;
  bytes_written_ += kRecordHeaderSize + header.caplen;
}

void PcapWriter::flush() {
  if (pcap_dump_flush(dumper_.get()) != 0) {
    throw_errno("cannot write " + path_);
  }
}

}  // namespace mediatap
