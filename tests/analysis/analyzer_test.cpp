#include "analysis/analyzer.hpp"

#include "capture/datapath/user_datapath.hpp"
#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

/// Passes on what the datapath says, after a test has tampered with its media records.
class Tampering : public testing::Test, public Observer {
 protected:
  void on_media(const mt_media_record& record) override {
    mt_media_record copy = record;
    tamper(copy);
    analyzer.on_media(copy);
  }
  void on_flow(const mt_flow_record& record) override { analyzer.on_flow(record); }
  void on_tcp(const mt_tcp_record& record) override { analyzer.on_tcp(record); }
  void on_control(const mt_control_record& record) override { analyzer.on_control(record); }
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) override {
    analyzer.on_flow_entry(key, flow, removed);
  }
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override {
    analyzer.on_stream_removed(key, stream);
  }

  /// Ten seconds of two clients' voice, with one SSRC, without the packets that `is_missed`.
  void talk(const std::function<bool(int)>& is_missed) {
    const auto datapath = make_user_datapath(default_options(), *this);
    for (std::uint16_t number = 0; number < 500; ++number) {
      const Timestamp now = kStart + number * 20ms;
      for (const auto& [client, size] : {std::pair{"10.0.0.1", 160}, {"10.0.0.2", 80}}) {
        const Packet packet = ethernet() / ip(client, kUnlisted) / udp(50000, 5004) /
                              rtp({number, number * 160U, 0}) / payload(size);
        if (!is_missed(number)) {
          datapath->replay(ethernet_frame(now, packet.wire().bytes()));
        }
      }
      if (number % 50 == 49) {
        datapath->sweep(now, number == 499 ? Sweep::kAll : Sweep::kIdle);
        analyzer.tick(now, {true, true, number == 499});
      }
    }
  }

  EventLog log;
  Analyzer analyzer{log};
  std::function<void(mt_media_record&)> tamper = [](mt_media_record& /*record*/) {};
};

TEST_F(Tampering, ARecordWithTheNumberOfAnotherStreamGoesToItsOwn) {
  tamper = [](mt_media_record& record) {
    if (record.rtp.sequence % 100 == 70 && record.rtp.payload_size == 160) {
      record.stream_number ^= 1;
      record.stream_packets += 1000;
    }
  };
  talk([](int /*number*/) { return false; });
  for (const auto& [client, size] : {std::pair{"10.0.0.1", 160}, {"10.0.0.2", 80}}) {
    expect_fields(log.all("stream_end", "src_ip", client).at(0),
                  {{"packets", 500}, {"packets_lost", 0}, {"media_bytes", 500 * size}});
  }
}

TEST_F(Tampering, WhatAFlowOffloadMayHideIsABlindSpotAndNoFault) {
  analyzer.set_bypassed(true);
  talk([](int number) { return number > 100 && number < 350; });
  EXPECT_THAT(alerts_of(log), testing::IsEmpty());
  EXPECT_THAT(log.all("call_end").at(0).text("blind_spots"), testing::HasSubstr("offload"));
}

TEST(ZoomBytes, AddUpBeyondThe32BitsOfTheirCounter) {
  constexpr std::uint32_t kEachSecond = 1'000'000'000;
  EventLog log;
  Analyzer analyzer(log);
  const mt_flow_key key{
      {Address::parse(kClient)->raw(), Address::parse(kZoomServer)->raw()}, {50000, 8801}, MT_UDP};
  mt_flow flow{};
  flow.role.kind = MT_FLOW_ZOOM_SERVER;
  flow.first_ns = to_unix_ns(kStart);
  for (int second = 1; second <= 10; ++second) {
    const Timestamp now = kStart + second * 1s;
    flow.sent[0].last_ns = to_unix_ns(now);
    flow.sent[0].packets += 1'000'000;
    flow.sent[0].ip_bytes += kEachSecond;
    flow.zoom[0].media_bytes += kEachSecond / 2;
    flow.zoom[0].fec_bytes += kEachSecond / 2;
    ++flow.zoom[0].data.received;
    analyzer.on_flow_entry(key, flow, second == 10);
    analyzer.tick(now, {true, true, second == 10});
  }
  const Fields end = log.only("flow_end");
  EXPECT_NEAR(end["up_media_bitrate_bps"], end["up_bitrate_bps"] / 2, 1);
  EXPECT_EQ(end["up_fec_percent"], 50);
}

}  // namespace
}  // namespace mediatap::test
