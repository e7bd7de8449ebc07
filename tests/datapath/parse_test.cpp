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

TEST_P(Parse, FindsTheCallInWhatAccessPointsAndSniffersSend) {
  const Packet outer = ethernet() / ip("192.0.2.1", "192.0.2.2");
  const Packet wired = ethernet() / kIp / kCall;
  const auto wifi = [](std::string_view control, std::size_t rest) {
    return hex(control) / payload(rest, 2) / hex("aaaa03 000000 0800") / kIp / kCall;
  };
  const Packet capwap = outer / udp(40000, 5247);
  const Packet native = capwap / hex("00 10 03 00 00000000");
  const Packet tzsp = outer / udp(40000, 37008);
  expect_rows(shared_rig(),
              {
                  {"CAPWAP", {capwap / hex("00 10 02 00 00000000") / wired}, kFound},
                  {"from the controller",
                   {outer / udp(5247, 40000) / hex("00 10 02 00 00000000") / wired},
                   kFound},
                  {"with a radio's address",
                   {capwap / hex("00 20 02 10 00000000 06 020202020202 00") / wired},
                   kFound},
                  {"a first fragment", {capwap / hex("00 10 02 80 0007 0000") / wired}, kFound},
                  {"a later one", {capwap / hex("00 10 02 c0 0007 0400") / wired}},
                  {"in DTLS", {capwap / hex("01 000000 17 fefd 00") / wired}},
                  {"802.11", {native / wifi("0801", 22)}, kFound},
                  {"with QoS, four addresses and HT", {native / wifi("8883", 34)}, kFound},
                  {"in Cisco's order", {native / wifi("0188", 24)}, kFound},
                  {"a beacon", {native / wifi("8000", 22)}, {}, {{"skipped_not_ip", 1}}},
                  {"TZSP", {tzsp / hex("01 00 0001 01") / wired}, kFound},
                  {"with tags and 802.11",
                   {tzsp / hex("01 00 0012 00 0a01c4 0d0401010101 01") / wifi("0802", 22)},
                   kFound},
                  {"a keep-alive", {tzsp / hex("01 04 0001 01") / wired}},
                  {"a call on its port", {up(kZoomServer, 37008) / kAudio}, {{"dst_port", 37008}}},
              });
}

TEST_P(Parse, FindsTheCallInsideEveryTunnel) {
  const Packet outer = ethernet() / ip("192.0.2.1", "192.0.2.2");
  const Packet outer6 = ethernet() / ip("2001:db8::1", "2001:db8::2");
  const Packet inner = kIp / kCall;
  const Packet inner6 = ip("2001:db8::1", "2407:30c0::1");
  const std::vector<Row::Field> found6{{"dst_ip", "2407:30c0::1"}, {"media_bytes", 100}};
  expect_rows(
      shared_rig(),
      {
          {"MPLS", {ethernet() / mpls(false) / mpls(true) / inner}, kFound},
          {"an MPLS pseudowire",
           {ethernet() / mpls(true) / payload(4, 0) / ethernet() / inner},
           kFound},
          {"PPPoE", {ethernet() / vlan() / pppoe() / inner}, kFound},
          {"IPv6 in PPPoE", {ethernet() / pppoe() / inner6 / kCall}, found6},
          {"GRE", {outer / gre() / inner}, kFound},
          {"GRE with every option", {outer6 / gre(0xb0) / ethernet() / inner}, kFound},
          {"ERSPAN I", {outer / gre() / raw({}, 0x88be) / ethernet() / inner}, kFound},
          {"ERSPAN II", {outer / erspan2() / ethernet() / vlan() / inner}, kFound},
          {"ERSPAN III", {outer / erspan3() / ethernet() / inner}, kFound},
          {"with a subheader", {outer / erspan3(true) / ethernet() / inner}, kFound},
          {"VXLAN", {outer / vxlan() / ethernet() / inner}, kFound},
          {"Geneve with options", {outer6 / geneve(5) / ethernet() / inner}, kFound},
          {"GTP-U", {outer / gtpu() / inner}, kFound},
          {"GTP-U of 5G", {outer / gtpu(true) / inner6 / kCall}, found6},
          {"IPv4 in IPv6", {outer6 / inner}, kFound},
          {"IPv6 in IPv4", {outer / inner6 / kCall}, found6},
          {"three tunnels",
           {outer / erspan2() / outer6 / vxlan() / outer / gtpu() / inner},
           kFound},
          {"four", {outer / kIp / kIp / kIp / inner}, {}, {{"skipped_too_deep", 1}}},
          {"a call on VXLAN's port", {up(kUnlisted, 4789) / kAudio}, {{"dst_port", 4789}}},
          {"IPv6 extensions",
           {ethernet() / inner6 / ipv6_extension(0) / ipv6_extension(43, 2, Wire().fill(22)) /
            ipv6_extension(51, 4, Wire().fill(22)) / kCall},
           found6},
      });
}

TEST_P(Parse, AFirstFragmentCountsForItsDatagramAndLaterOnesGiveNoPorts) {
  const Packet first = udp(50000, 8801, 2047) / kAudio;
  const Packet ipv6 = ethernet() / ip("2001:db8::1", "2407:30c0::1");
  const std::vector<Row::Field> whole{{"packets", 1}, {"media_bytes", 2000}};
  expect_rows(shared_rig(),
              {
                  {"IPv4",
                   {ethernet() / ip(kClient, kZoomServer, {.fragment = 0x2000}) / first,
                    ethernet() / ip(kClient, kZoomServer, {.fragment = 20}) / kCall},
                   whole,
                   {{"skipped_fragment", 1}}},
                  {"IPv6",
                   {ipv6 / ipv6_extension(44, 0, Wire().u16(1).u32(7)) / first,
                    ipv6 / ipv6_extension(44, 0, Wire().u16(160).u32(7)) / kCall},
                   whole,
                   {{"skipped_fragment", 1}}},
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
