#include "support/sip_text.hpp"

namespace mediatap::test {
namespace {

/// A call whose codec shows that its INVITE was read to the last line.
class Signalling : public EveryBuild {
 protected:
  void expect_whole_call(const std::string& from = kClient, const std::string& to = kUnlisted) {
    rig.send(900ms, ethernet() / ip(to, from) / udp(7777, 41'000) / text(sip.response(200)));
    for (std::uint16_t i = 0; i < 10; ++i) {
      rig.send(1s + i * 20ms, ethernet() / ip(to, from) / udp(30'000, 20'000) /
                                  rtp({.sequence = i, .timestamp = i * 320U, .type = 96}) /
                                  payload(33));
    }
    const EventLog log = rig.finish();
    EXPECT_EQ(log.only("call_end").text("sip_call_id"), sip.call_id);
    EXPECT_TRUE(log.only("call_end").has("answer_time_s"));
    EXPECT_EQ(log.only("stream_end").text("codec"), "evs");
    EXPECT_EQ(log.only("stats")["sip_malformed"], 0);
  }

  void send_segment(std::size_t from, std::size_t size) {
    rig.send(now += 2ms,
             ethernet() / ip(kClient, kUnlisted) /
                 tcp(41'000, 7777, {.sequence = static_cast<std::uint32_t>(from - 100)}) /
                 text(invite.substr(from, size)));
  }

  static std::string part_of(const std::string& message, std::size_t from, std::size_t size) {
    const Wire whole = (udp(41'000, 7777) / text(message)).wire();
    return std::string(whole.bytes().begin(), whole.bytes().end()).substr(from, size);
  }

  void send_fragment(std::uint16_t from, std::size_t size) {
    const auto more = static_cast<std::uint16_t>(from + size < invite.size() + 8 ? 0x2000 : 0);
    rig.send(now += 2ms,
             ethernet() /
                 ip(kClient, kUnlisted,
                    {.fragment = static_cast<std::uint16_t>(more | from / 8), .id = 7}) /
                 raw(Wire().text(part_of(invite, from, size)), 0, MT_UDP));
  }

  Rig& rig = shared_rig();
  Duration now{};
  SipText sip;
  const std::string format = "a=rtpmap:96 EVS/16000\r\n";
  std::string invite = sip.request("INVITE", sdp(kClient, 20'000, format));
};
ON_EVERY_BUILD(Signalling);

TEST_P(Signalling, IsFoundOnAnyPortInsideATunnel) {
  rig.send(0s, ethernet() / ip("192.0.2.1", "192.0.2.2") / vxlan() / sip_up(invite));
  expect_whole_call();
}

TEST_P(Signalling, FragmentsAreJoinedInAnyOrder) {
  send_fragment(0, 160);
  send_fragment(320, 1000);
  send_fragment(320, 1000);
  send_fragment(160, 160);
  expect_whole_call();
}

TEST_P(Signalling, FragmentsOfIpv6AreJoined) {
  const std::string from = "fd00::1";
  const std::string to = "2001:db8::9";
  invite = sip.request("INVITE", sdp(from, 20'000, format));
  for (const auto& [at, more] : {std::pair(0U, 1U), {240U, 0U}}) {
    rig.send(now += 2ms,
             ethernet() / ip(from, to) / ipv6_extension(44, 0, Wire().u16(at | more).u32(77)) /
                 raw(Wire().text(part_of(invite, at, more != 0 ? 240 : 1000)), 0, MT_UDP));
  }
  expect_whole_call(from, to);
}

TEST_P(Signalling, SegmentsAreJoinedThroughDisorderRepeatsAndTheWrap) {
  send_segment(0, 60);
  send_segment(200, 1000);
  send_segment(30, 90);
  send_segment(120, 80);
  send_segment(0, 60);
  expect_whole_call();
}

TEST_P(Signalling, OneSegmentMayHoldSeveralMessagesAndKeepAlives) {
  invite = sip.response(200, "OPTIONS") + "\r\n\r\n" + invite;
  send_segment(0, 2000);
  expect_whole_call();
}

TEST_P(Signalling, AnInviteIsFoundBehindWhatKeepsAConnectionAlive) {
  const std::string alone = invite;
  for (const std::string& first : {std::string("\r\n\r\n"), sip.request("OPTIONS")}) {
    invite = first + alone;
    send_segment(0, 2000);
    expect_whole_call();
  }
}

TEST_P(Signalling, IsFoundOnAConnectionThatHasLongSentOnlyKeepAlives) {
  for (std::size_t i = 0; i < 100; ++i) {
    invite.insert(0, "\r\n\r\n");
    send_segment(4 * i, 4);
  }
  send_segment(400, 2000);
  expect_whole_call();
}

TEST_P(Signalling, AShortNumberAndAnEmergencyCallAreFound) {
  for (const std::string uri : {"tel:1", "urn:service:sos"}) {
    sip.uri = uri;
    rig.send(0s, sip_up(sip.request("INVITE", sdp(kClient, 20'000, format))));
    expect_whole_call();
  }
}

TEST_P(Signalling, OtherTextAndOtherFragmentsStayInTheDatapath) {
  for (const std::string words :
       {"GET /index.html HTTP/1.1\r\nHost: a\r\n\r\n", "INVITE nick #channel and more\r\n",
        "UPDATE calls SET verdict = 1", "INFO sip:a@example.org SIP/2.0\r\n\r\nSignal=5"}) {
    rig.send(now += 2ms, sip_up(words));
    rig.send(now += 2ms, ethernet() / ip(kClient, kUnlisted) / tcp(41'000, 80) / text(words));
  }
  rig.send(now, sip_up(sip.request("OPTIONS")));
  rig.send(now, ethernet() / ip(kClient, "203.0.113.77", {.fragment = 20}) /
                    raw(Wire().text("plain words"), 0, MT_UDP));
  EXPECT_EQ(rig.finish().only("stats")["records_sent"], 0);
}

TEST_P(Signalling, AnInviteThatIsCutShortStillNamesItsCall) {
  rig.send(0s, sip_up(invite), 42 + invite.find("Content-Type") + 5);
  rig.send(1s, sip_down(sip.response(486)));
  EXPECT_EQ(rig.finish().only("call_end")["sip_status"], 486);
}

TEST_P(Signalling, RtspNamesEachTrackThoughTheyShareAPayloadType) {
  std::array<std::uint32_t, 2> sequence{};
  const auto say = [&](bool is_camera, const std::string& message) {
    std::uint32_t& next = sequence.at(is_camera ? 1 : 0);
    rig.send(now += 2ms,
             ethernet() /
                 (is_camera ? ip(kUnlisted, kClient) / tcp(8554, 41'000, {.sequence = next})
                            : ip(kClient, kUnlisted) / tcp(41'000, 8554, {.sequence = next})) /
                 text(message));
    next += static_cast<std::uint32_t>(message.size());
  };
  const std::string tracks =
      "v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H265/90000\r\na=control:v\r\n"
      "m=audio 0 RTP/AVP 96\r\na=control:a\r\na=rtpmap:96 MP4A-LATM/44100/2\r\n";
  say(true, "RTSP/1.0 200 OK\r\nCSeq: 1\r\nContent-Type: application/sdp\r\nContent-Length: " +
                std::to_string(tracks.size()) + "\r\n\r\n");
  say(true, tracks);
  for (const auto& [track, port] : {std::pair("a", "20000"), {"v", "20002"}}) {
    say(false,
        std::string("SETUP rtsp://camera/") + track + " RTSP/1.0\r\nCSeq: " + port + "\r\n\r\n");
    say(true, std::string("RTSP/1.0 200 OK\r\nCSeq: ") + port +
                  "\r\nTransport: RTP/AVP;client_port=" + port + "\r\n\r\n");
  }
  for (std::uint16_t i = 0; i < 20; ++i) {
    const auto port = static_cast<std::uint16_t>(20'000 + i % 2 * 2);
    rig.send(now += 10ms, ethernet() / ip(kUnlisted, kClient) / udp(port + 100, port) /
                              rtp({static_cast<std::uint16_t>(i / 2), i * 900U, 96, false, port}) /
                              payload(99));
  }
  const EventLog log = rig.finish();
  EXPECT_EQ(log.only("call_end").text("service"), "rtsp");
  EXPECT_EQ(log.all("stream_end", "codec", "h265").at(0)["dst_port"], 20'002);
  EXPECT_EQ(log.all("stream_end", "codec", "mp4a-latm").at(0)["clock_rate_hz"], 44'100);
}

}  // namespace
}  // namespace mediatap::test
