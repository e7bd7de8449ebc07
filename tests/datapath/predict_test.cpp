#include <fmt/ranges.h>

#include <deque>
#include <future>
#include <map>
#include <random>

#include "capture/datapath/user_flows.hpp"
#include "support/property.hpp"
#include "support/rig.hpp"

namespace mediatap::test {
namespace {

std::string hex_of(const auto& value) {
  return fmt::format("{:02x}", fmt::join(std::as_bytes(std::span(&value, 1)), ""));
}

/// All that a datapath tells, without what a record has left over from an earlier one.
class Transcript final : public Observer {
 public:
  Transcript(Build build, bool predicts) {
    DatapathOptions options = default_options();
    options.predicts = predicts;
    options.segment_bytes = 4000;
    options.copy_packets = MT_COPY_ZOOM | MT_COPY_RTP;
    options.on_packet = [this](const mt_packet_record& record) { on_signalling(record); };
    datapath_ = make_datapath(build, options, *this);
  }

  std::vector<std::string> of(const std::vector<Frame>& frames) {
    const StatsEvent before = datapath_->stats();
    datapath_->replay_all(frames);
    const auto records = std::ssize(lines_);
    datapath_->sweep(frames.back().time, Sweep::kAll);
    std::sort(lines_.begin() + records, lines_.end());
    StatsEvent after = datapath_->stats();
    std::ranges::transform(after.skipped, before.skipped, after.skipped.begin(), std::minus());
    note("counters", after.packets_seen - before.packets_seen,
         after.packets_rtp - before.packets_rtp, after.packets_zoom - before.packets_zoom,
         after.skipped);
    return std::exchange(lines_, {});
  }

  Count skipped(mt_skip reason) const { return datapath_->stats().skipped[reason]; }
  const std::map<std::string, int>& kinds() const { return kinds_; }

 private:
  void on_media(const mt_media_record& record) override {
    note("media", record.header, record.rtp, record.ssrc, record.stream_packets);
  }
  void on_flow(const mt_flow_record& record) override {
    note(record.header.type == MT_RECORD_SEGMENT ? "segment" : "replaced", record.header,
         record.flow);
  }
  void on_tcp(const mt_tcp_record& record) override {
    note("tcp", record.header, record.sequence, record.acknowledged, record.length, record.closes);
  }
  void on_control(const mt_control_record& record) override {
    note("control", record.header, record.start, record.end);
  }
  void on_signalling(const mt_packet_record& record) override {
    const mt_packet_layout& layout = record.layout;
    note(record.header.type == MT_RECORD_PACKET ? "copy" : "signalling", record.header,
         layout.ip_at - layout.start, layout.transport_at - layout.start,
         layout.payload_at - layout.start, layout.payload_length, payload_of(record).size());
  }
  void on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool /*removed*/) override {
    note("flow", key, flow);
  }
  void on_stream_removed(const mt_stream_key& key, const mt_stream& stream) override {
    note("stream", key, stream);
  }

  void note(const std::string& kind, const auto&... parts) {
    ++kinds_[kind];
    lines_.push_back((kind + ... + (" " + hex_of(parts))));
  }

  std::unique_ptr<Datapath> datapath_;
  std::vector<std::string> lines_;
  std::map<std::string, int> kinds_;
};

/// A few connections, each of which mostly keeps to one kind of payload.
class AnyTraffic {
 public:
  AnyTraffic(int seed, Timestamp start, bool has_hooks) : random_(seed), time_(start) {
    constexpr int kConnections = 6;
    constexpr int kPackets = 400;
    for (int i = 0; i < kConnections; ++i) {
      connections_.push_back({below(3) == 0, below(2) == 0, below(kKinds), below(8) == 0});
    }
    for (int i = 0; i < kPackets; ++i) {
      const int number = below(kConnections);
      const Wire wire = next_of(connections_[number], 50'000 + number).wire();
      auto& bytes = bytes_.emplace_back(wire.bytes().begin(), wire.bytes().end());
      if (below(8) == 0) {
        bytes[below(std::min<int>(std::ssize(bytes), 90))] ^= 1U << below(8);
      }
      time_ += below(50) == 0 ? 1100ms : below(3000) * 1us;
      Frame frame = ethernet_frame(time_, bytes, below(10) == 0 ? 14 + below(80) : 65'535);
      frame.uplink = connections_[number].is_on_uplink ? 1 : 0;
      frame.hook = has_hooks && below(20) == 0 ? 3 : 0;
      frames_.insert(frames_.end(), below(12) == 0 ? 2 : 1, frame);
    }
  }

  const std::vector<Frame>& frames() const { return frames_; }

 private:
  static constexpr int kKinds = 8;

  struct Connection {
    bool is_ipv6;
    bool is_tcp;
    int kind;
    bool is_on_uplink;
    std::array<std::uint16_t, 2> packets{};
    std::array<std::uint32_t, 2> bytes{};
  };

  int below(int limit) { return static_cast<int>(random_() % limit); }

  Packet payload_of_kind(int kind, bool is_tcp, std::uint16_t number) {
    const Packet voice = rtp({number, number * 160U, 0}) / payload(160);
    const std::string invite = "INVITE sip:a@example.com SIP/2.0\r\n\r\n";
    switch (kind) {
      case 0:
        return is_tcp ? length_prefix() / voice : voice;
      case 1:
        return zoom_data(number) / zoom_audio({number}) / voice;
      case 2:
        return below(20) == 0
                   ? raw(Wire().append(std::vector<std::uint8_t>(invite.begin(), invite.end())))
                   : payload(300, 'x');
      case 3:
        return is_tcp ? payload(0) : stun(1);
      default:
        return payload(below(2) == 0 ? 1200 : below(600), 0x55);
    }
  }

  Packet next_of(Connection& connection, int client_port) {
    const int way = below(4) == 0 ? 0 : 1;
    const bool is_listed = connection.kind == 1 && client_port % 2 == 0;
    const std::array<std::string, 2> hosts{
        connection.is_ipv6 ? "fd00::1" : kClient,
        connection.is_ipv6 ? "2001:db8::9" : (is_listed ? kZoomServer : kUnlisted)};
    const int far_port = connection.kind == 1 ? 8801 : (connection.kind == 4 ? 4789 : 443);
    const std::array ports{static_cast<std::uint16_t>(client_port),
                           static_cast<std::uint16_t>(far_port)};
    const std::uint16_t number = ++connection.packets[way];
    const Packet inner = payload_of_kind(below(30) == 0 ? below(kKinds) : connection.kind,
                                         connection.is_tcp, number);
    constexpr std::array<std::uint8_t, 4> kRareFlags{0x02, 0x12, 0x11, 0x04};
    const sim::TcpFields fields{connection.bytes[way], connection.bytes[1 - way],
                                below(60) == 0 ? kRareFlags[below(4)] : std::uint8_t{0x10}};
    connection.bytes[way] += inner.wire().size();
    return ethernet() / ip(hosts[way], hosts[1 - way], {.id = number}) /
           (connection.is_tcp ? tcp(ports[way], ports[1 - way], fields)
                              : udp(ports[way], ports[1 - way])) /
           inner;
  }

  std::mt19937 random_;
  Timestamp time_;
  std::vector<Connection> connections_;
  std::deque<std::vector<std::uint8_t>> bytes_;
  std::vector<Frame> frames_;
};

class Predict : public EveryBuild {};
ON_EVERY_BUILD(Predict);

TEST_P(Predict, AnyTrafficGivesTheSameRecordsAndEntriesWithoutTheShortWay) {
  Transcript with(GetParam(), true);
  Transcript without(Build::kUser, false);
  Timestamp start = kStart;
  expect_property("prediction", [&] {
    // A replay in the kernel has only one hook.
    const AnyTraffic traffic(any_below(1'000'000), start += 1h, GetParam() == Build::kUser);
    // Each thread has its own memory of twins.
    const auto expected =
        std::async(std::launch::async, [&] { return without.of(traffic.frames()); }).get();
    RC_ASSERT(with.of(traffic.frames()) == expected);
  });
  for (const char* kind :
       {"media", "segment", "replaced", "tcp", "control", "signalling", "copy"}) {
    EXPECT_TRUE(with.kinds().contains(kind)) << "the traffic has no " << kind;
  }
  for (const mt_skip reason : {MT_SKIP_CAPTURED_TWICE, MT_SKIP_MALFORMED, MT_SKIP_TRUNCATED}) {
    EXPECT_GT(with.skipped(reason), 0U) << reason;
  }
}

TEST(UserFlows, EachIsFoundWhileTheTableGrowsAndNoneOnceItHasGone) {
  constexpr std::uint16_t kFlows = 10'000;
  const auto key_of = [](std::uint16_t port) {
    return mt_flow_key{.port = {port, 443}, .transport = MT_TCP};
  };
  const auto flows = std::make_unique<UserFlows>();
  for (std::uint16_t port = 0; port < kFlows; ++port) {
    flows->insert(key_of(port), {.first_ns = port});
    flows->find(key_of(port / 2))->syn_sequence += 1;
  }
  flows->erase_if(
      [](const mt_flow_key& key, const mt_flow& /*flow*/) { return key.port[0] % 2 == 1; });
  for (std::uint16_t port = 0; port < kFlows; ++port) {
    const mt_flow* flow = flows->find(key_of(port));
    ASSERT_EQ(flow != nullptr, port % 2 == 0) << port;
    if (flow != nullptr) {
      EXPECT_EQ(flow->first_ns, port);
      EXPECT_EQ(flow->syn_sequence, port < kFlows / 2 ? 2U : 0U);
    }
  }
}

}  // namespace
}  // namespace mediatap::test
