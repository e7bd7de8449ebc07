/// Pieces of SIP and RTSP in any order, through reassembly, parsing and dialogs.
///
/// The input is pieces with a zero byte between them. A piece's first two bytes say what it is and
/// where it belongs.
#include <cstdlib>

#include "analysis/analyzer.hpp"
#include "analysis/measure/signalling/reassembler.hpp"
#include "capture/recorder/interleaved_mask.hpp"
#include "capture/recorder/secret_mask.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

/// `next` is where the sender's last piece ended.
void describe(mt_packet_record& record, ByteView head, std::size_t size, std::uint32_t& next) {
  const bool is_tcp = head.bits(1, 1) != 0;
  record.header.time_ns += std::uint64_t{head.bits(5, 2)} * 1'500'000'000;
  record.header.flow.transport = is_tcp ? MT_TCP : MT_UDP;
  record.header.sender_end = static_cast<__u8>(head.bits(7, 1));
  record.size = static_cast<__u32>(size);
  record.layout.payload_length = record.size + (head.bits(4, 1) != 0 ? 8 * head.bits(8, 5) : 0);
  // '@' is the very next piece; other values leave a hole, or overlap.
  const std::uint32_t position = head.u8(1) == '!' ? 0 : next + 8 * (head.u8(1) - '@');
  record.piece = {is_tcp ? position : position % 65'536, 1, static_cast<__u8>(head.bits(2, 1)),
                  head.bits(3, 1) != 0 ? MT_RTSP : MT_SIP};
  next = position + record.size + (position == 0 && !is_tcp ? 8 : 0);
}

}  // namespace
}  // namespace mediatap

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  DiscardEvents sink;
  Analyzer analyzer(sink, {.identities = true});
  SecretMask mask;
  InterleavedMask interleaved;
  Reassembler alone(
      [](const mt_record_header& /*header*/, mt_signalling /*protocol*/, Text message) {
        if (message.size() > Reassembler::kLongestMessage) {
          std::abort();
        }
      });
  static mt_packet_record record;
  record.header = {.time_ns = to_unix_ns(Timestamp(1'750'000'000s)), .flow = {.port = {1, 2}}};
  std::array<std::uint32_t, 2> next{};
  for (Text rest(reinterpret_cast<const char*>(data), size); !rest.empty();) {
    const Text text = take_until(rest, '\0').substr(0, MT_MAX_COPY_SIZE);
    const ByteView piece({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
    std::ranges::copy(piece.from(2).bytes(), record.bytes);
    describe(record, piece, piece.from(2).size(), next.at(piece.bits(7, 1)));
    analyzer.on_signalling(record);
    alone.add(record);
    // A copy shows any write beyond it. In it, ones stand for the zeros that frames have.
    std::vector<std::uint8_t> segment(record.bytes, record.bytes + record.size);
    std::ranges::replace(segment, 1, 0);
    interleaved.apply(record, segment);
    mask.apply(record, {record.bytes, record.size});
    const Timestamp now = from_unix_ns(record.header.time_ns);
    analyzer.tick(now, {.check = true});
  }
  analyzer.tick(from_unix_ns(record.header.time_ns), {.check = true, .last = true});
  alone.expire({}, true);
  if (alone.bytes_held() != 0) {
    std::abort();
  }
  return 0;
}
