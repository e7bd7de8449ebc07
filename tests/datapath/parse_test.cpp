#include "support/row.hpp"

namespace mediatap::test {
namespace {

class Parse : public EveryBuild {};
ON_EVERY_BUILD(Parse);

const Packet kAudio = zoom_data(1) / zoom_audio() / rtp({}) / payload(100);
const Packet kCall = udp(50000, 8801) / kAudio;
const Packet kIp = ip(kClient, kZoomServer);
const std::vector<Row::Field> kFound{{"src_ip", kClient},     {"src_port", 50000},
                                     {"dst_ip", kZoomServer}, {"dst_port", 8801},
                                     {"packets", 1},          {"media_bytes", 100}};

TEST_P(Parse, FindsTheCallBehindEveryHeader) {
  expect_rows(
      shared_rig(),
      {
          {"IPv4", {ethernet() / kIp / kCall}, kFound},
          {"VLAN", {ethernet() / vlan() / kIp / kCall}, kFound},
          {"QinQ", {ethernet() / vlan(0x88a8) / vlan() / kIp / kCall}, kFound},
          {"IP options",
           {ethernet() / ip(kClient, kZoomServer, {.option_words = 10}) / kCall},
           kFound},
          {"IPv6",
           {ethernet() / ip("2001:db8::1", "2407:30c0::1") / kCall},
           {{"src_ip", "2001:db8::1"}, {"dst_ip", "2407:30c0::1"}, {"media_bytes", 100}}},
          {"a trailer is not payload", {raw((ethernet() / kIp / kCall).wire().fill(18))}, kFound},
          {"cut after the RTP header",
           {ethernet() / kIp / kCall},
           kFound,
           {},
           14 + 28 + 8 + 19 + 12},
          {"a jumbo frame", {ethernet() / kIp / kCall / payload(8000)}, {{"media_bytes", 8100}}},
      });
}

TEST_P(Parse, CountsEverySkippedPacketByReason) {
  const Packet call = ethernet() / kIp / kCall;
  const Packet tags = vlan() / vlan() / vlan() / vlan();
  const std::vector<Row::Field> truncated{{"skipped_truncated", 1}};
  const std::vector<Row::Field> malformed{{"skipped_malformed", 1}};
  expect_rows(shared_rig(),
              {
                  {"ARP", {ethernet() / raw(Wire().fill(28), 0x0806)}, {}, {{"skipped_not_ip", 1}}},
                  {"ICMP",
                   {ethernet() / kIp / raw(Wire().fill(8), 0, 1)},
                   {},
                   {{"skipped_not_tcp_or_udp", 1}}},
                  {"cut in Ethernet", {call}, {}, truncated, 5},
                  {"cut in IP", {call}, {}, truncated, 30},
                  {"cut in UDP", {call}, {}, truncated, 40},
                  {"cut in the server header", {call}, {}, truncated, 46},
                  {"cut in the media header", {call}, {}, truncated, 55},
                  {"cut in RTP", {call}, {}, truncated, 75},
                  {"IP shorter than its header",
                   {ethernet() / ip(kClient, kZoomServer, {.length = 10}) / kCall},
                   {},
                   malformed},
                  {"UDP longer than IP",
                   {ethernet() / kIp / udp(50000, 8801, 2000) / kAudio},
                   {},
                   malformed},
                  {"IPv6 called IPv4",
                   {ethernet() / raw({}, 0x0800) / ip("::1", "::2") / kCall},
                   {},
                   malformed},
                  {"twelve tags",
                   {ethernet() / tags / tags / tags / kIp / kCall},
                   {},
                   {{"skipped_too_deep", 1}}},
              });
}

TEST_P(Parse, TheFirstRuleThatDecidesNamesTheClient) {
  const auto peer = [](const std::string& from, int from_port, const std::string& to, int to_port) {
    return ethernet() / ip(from, to) / udp(from_port, to_port) / zoom_audio() / rtp({});
  };
  const std::vector<Row::Field> is_up{{"direction", "up"}};
  const std::vector<Row::Field> is_down{{"direction", "down"}};
  expect_rows(shared_rig(),
              {
                  {"Zoom's server, whatever the ports",
                   {ethernet() / ip("192.0.2.1", kZoomServer) / udp(500, 8801) / kAudio},
                   is_up},
                  {"a service port", {peer(kClient, 443, kUnlisted, 2000)}, is_down},
                  {"a private address", {peer(kClient, 2000, kUnlisted, 3000)}, is_up},
                  {"a private IPv6 address", {peer("2001:db8::1", 3000, "fd00::1", 2000)}, is_down},
                  {"the higher port", {peer("192.0.2.1", 2000, kUnlisted, 3000)}, is_down},
              });
  DatapathOptions options = default_options();
  options.local_networks = NetworkList::parse("203.0.113.0/24 2001:db8::/32", "test");
  Rig rig(GetParam(), options);
  expect_rows(rig, {
                       {"a local network", {peer(kClient, 3000, kUnlisted, 443)}, is_down},
                       {"in IPv6", {peer("2001:db8::1", 2000, "fd00::1", 3000)}, is_up},
                   });
}

}  // namespace
}  // namespace mediatap::test
