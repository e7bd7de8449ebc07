#include <map>

#include "support/row.hpp"

namespace mediatap::test {
namespace {

/// Looks at the datapath alone: the analysis would mend its counts from the records.
class StreamTable : public EveryBuild, public Observer {
 protected:
  struct Sent {
    std::uint16_t packets = 0;
    Timestamp last;
  };
  static constexpr std::size_t kSize = 100;

  void on_media(const mt_media_record& record) override {
    EXPECT_EQ(record.stream_packets, ++records[record.ssrc]);
    EXPECT_EQ(record.rtp.prefix[MT_RTP_PREFIX_SIZE - 1], 0xaa);
  }
  void on_flow(const mt_flow_record& /*record*/) override {}
  void on_tcp(const mt_tcp_record& /*record*/) override {}
  void on_control(const mt_control_record& /*record*/) override {}
  void on_flow_entry(const mt_flow_key& /*key*/, const mt_flow& flow, bool /*removed*/) override {
    last_flow = flow;
  }
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override {
    const Sent truth = std::exchange(sent[key.ssrc], {});
    EXPECT_EQ(stream.packets, truth.packets);
    EXPECT_EQ(stream.payload_bytes, truth.packets * kSize);
    EXPECT_EQ(stream.last_sequence, truth.packets);
    EXPECT_THAT(truth.last - from_unix_ns(stream.last_ns),
                testing::AllOf(testing::Ge(0ms), testing::Lt(2ms)));
    records.erase(key.ssrc);
    removed_after.push_back(now - truth.last);
  }

  Datapath& datapath() {
    if (!datapath_) {
      datapath_ = make_datapath(GetParam(), default_options(), *this);
    }
    return *datapath_;
  }
  void send(const Packet& packet) { datapath().replay(ethernet_frame(now, packet.wire().bytes())); }

  /// Each of the streams sends every 100 ms.
  void run(Duration length, const std::vector<std::uint32_t>& ssrcs, const Packet& link) {
    for (const Timestamp end = now + length; now < end;) {
      for (const std::uint32_t ssrc : ssrcs) {
        const std::uint16_t number = ++sent[ssrc].packets;
        sent[ssrc].last = now;
        send(link / rtp({number, number * 800U, 0, false, ssrc}) / payload(kSize));
      }
      if ((now += 100ms).time_since_epoch() % 1s == 0s) {
        datapath().sweep(now, Sweep::kIdle);
      }
    }
  }

  Timestamp now = kStart;
  std::map<std::uint32_t, Sent> sent;
  std::map<std::uint32_t, std::uint32_t> records;
  std::vector<Duration> removed_after;
  mt_flow last_flow{};

 private:
  std::unique_ptr<Datapath> datapath_;
};
ON_EVERY_BUILD(StreamTable);

TEST_P(StreamTable, StreamsThatTakeTurnsPauseAndEndAreEachCountedExactly) {
  for (const Packet& link : {up(kUnlisted, 5004), up() / zoom_data(1) / zoom_audio()}) {
    run(2300ms, {1, 2}, link);
    run(1500ms, {2, 1}, link);
    run(5s, {}, link);
    run(700ms, {1}, link);
    run(1200ms, {2}, link);
    run(33s, {}, link);
    EXPECT_THAT(std::exchange(removed_after, {}),
                testing::AllOf(testing::SizeIs(2), testing::Each(testing::Gt(29'990ms))));
    run(1600ms, {2}, link);  // anew, while the flow still remembers it
    datapath().sweep(now, Sweep::kAll);
    EXPECT_EQ(std::exchange(removed_after, {}).size(), 1U);
  }
}

TEST_P(StreamTable, AFlowThatWasSearchedForRtpStartsZoomsCountsAtZero) {
  const Packet link = up(kUnlisted, 8801);
  send(link / rtp({}) / payload(kSize));
  run(100ms, {1}, link / zoom_data(1) / zoom_audio());
  datapath().sweep(now, Sweep::kAll);
  EXPECT_EQ(last_flow.role.kind, MT_FLOW_ZOOM_SERVER);
  EXPECT_EQ(last_flow.zoom[0].media_bytes + last_flow.zoom[1].media_bytes, kSize);
}

}  // namespace
}  // namespace mediatap::test
