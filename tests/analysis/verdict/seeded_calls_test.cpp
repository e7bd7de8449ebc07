/// Simulated calls whose shape and fault vary with a seed. MEDIATAP_SEEDS sets how many of each.
#include <cstdlib>
#include <random>

#include "support/calls.hpp"

namespace mediatap::test {
namespace {

using sim::Direction;
using sim::Fault;
using sim::Side;
using Kind = Fault::Kind;

constexpr Duration kLength = 40s;

unsigned seeds() {
  const char* wanted = std::getenv("MEDIATAP_SEEDS");
  return wanted != nullptr ? std::strtoul(wanted, nullptr, 10) : 112;
}

/// Zoom for an even seed, and plain RTP for an odd one. Nothing is wrong with it.
struct SeededCall {
  explicit SeededCall(unsigned seed) : random(seed), scenario{.seed = seed} {
    sim::Participant own{.lan_delay = 200us + random() % 20 * 1ms,
                         .wan_delay = 2ms + random() % 110 * 1ms};
    if (seed % 2 == 1) {
      // The number of a call chooses its codec.
      scenario.rtp_calls.resize(random() % 4, {.span = {}});
      scenario.rtp_calls.push_back(
          {.span = {0s, kLength}, .client = own, .suppresses_silence = random() % 4 == 0});
      return;
    }
    own.screen = random() % 4 == 0;
    own.video = random() % 4 != 0;
    own.frame_rate = 2 + static_cast<int>(random() % 28);
    scenario.meetings.push_back({.span = {0s, kLength},
                                 .participants = {own, {.local = false}},
                                 .p2p = {3s, random() % 4 == 0 ? kLength - 3s : 0s},
                                 .audio_of_2022 = random() % 2 == 0,
                                 .retransmits = random() % 2 == 0});
  }

  bool is_zoom() const { return !scenario.meetings.empty(); }
  sim::Participant& client() {
    return is_zoom() ? scenario.meetings[0].participants[0] : scenario.rtp_calls.back().client;
  }
  sim::Span& far_pause() {
    return is_zoom() ? scenario.meetings[0].participants[1].muted : scenario.rtp_calls.back().held;
  }
  Duration between(Duration low, Duration high) {
    return low + random() % ((high - low) / 1ms) * 1ms;
  }
  EventLog analysed() const { return Outcome(scenario, {}).log; }
  /// For a long call, whose other events would take most of the time.
  Fields its_end() const {
    DatapathOptions datapath = default_options();
    datapath.zoom_networks = NetworkList::parse("198.18.0.0/16", "the simulated servers");
    Rig rig(Build::kUser, datapath);
    rig.keep_only({EventType::kCallEnd, EventType::kStats});
    rig.simulate(scenario);
    return rig.finish().only("call_end");
  }

  std::mt19937 random;
  sim::Scenario scenario;
};

TEST(SeededCalls, NoHealthyOneAlerts) {
  for (unsigned seed = 0; seed < seeds(); ++seed) {
    SeededCall call(seed + 1'000'000);
    for (sim::Span* pause : {&call.client().muted, &call.far_pause()}) {
      if (call.random() % 2 == 0) {
        *pause = {call.between(5s, 20s), call.between(1s, 25s)};
      }
    }
    if (!call.is_zoom()) {
      call.scenario.rtp_calls.back().rtcp = call.random() % 4 != 0;
    }
    const EventLog log = call.analysed();
    EXPECT_THAT(log.all("alert"), testing::IsEmpty()) << "seed " << seed;
    EXPECT_EQ(log.all("call_end", "verdict", "good").size(), 1) << "seed " << seed;
    EXPECT_EQ(log.all("call_end").size(), 1) << "seed " << seed;
    EXPECT_EQ(log.sum("stream_end", "stalls"), 0) << "seed " << seed;
  }
}

/// Half an hour on ordinary Wi-Fi. MEDIATAP_LONG_SEEDS sets how many, and MEDIATAP_FIRST_SEED
/// which.
void for_each_long_call(auto&& check) {
  const auto setting = [](const char* name, unsigned usual) -> unsigned {
    const char* given = std::getenv(name);
    return given != nullptr ? std::strtoul(given, nullptr, 10) : usual;
  };
  const unsigned first = setting("MEDIATAP_FIRST_SEED", 0);
  for (unsigned seed = first; seed < first + setting("MEDIATAP_LONG_SEEDS", 6); ++seed) {
    SeededCall call(seed + 2'000'000);
    (call.is_zoom() ? call.scenario.meetings[0].span : call.scenario.rtp_calls.back().span).length =
        30min;
    call.client().is_on_wifi = true;
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    check(call, seed);
  }
}

TEST(LongCalls, HealthyOnesOnWifiAreGood) {
  for_each_long_call([](const SeededCall& call, unsigned /*seed*/) {
    const Fields end = call.its_end();
    EXPECT_EQ(end.text("verdict"), "good") << end.text("summary");
  });
}

TEST(LongCalls, AMinuteOfTroubleIsFlaggedWithItsSide) {
  for_each_long_call([](SeededCall& call, unsigned seed) {
    const Side side = seed / 2 % 2 == 0 ? Side::kLan : Side::kWan;
    const double scale = 1 + static_cast<double>(call.random() % 100) / 100;
    const auto [kind, amount] =
        std::array{std::pair(Kind::kLoss, 0.08), std::pair(Kind::kDelay, 0.35),
                   std::pair(Kind::kJitter, 0.3)}
            .at(seed / 4 % 3);
    call.client().faults = {{kind,
                             amount * scale,
                             side,
                             static_cast<Direction>(call.random() % 2),
                             {call.between(1min, 28min), 1min}}};
    const Fields end = call.its_end();
    EXPECT_NE(end.text("verdict"), "good") << end.text("summary");
    EXPECT_EQ(end.text("side"), side == Side::kLan ? "lan" : "wan") << end.text("summary");
  });
}

struct Mishap {
  std::vector<Fault> faults;
  std::vector<std::string> names;  ///< that are right for it
};

Mishap choose_mishap(unsigned number, SeededCall& call) {
  const double scale = 1 + static_cast<double>(call.random() % 100) / 100;
  const Side side = number / 7 % 2 == 0 ? Side::kLan : Side::kWan;
  const Direction way = number / 14 % 2 == 0 ? Direction::kUp : Direction::kDown;
  const Duration start = call.between(10s, 14s);
  const sim::Span spell{start, call.between(12s, 20s)};
  const sim::Span for_good{start, kLength};
  const auto both_ways = [&](sim::Span span) -> std::vector<Fault> {
    return {{Kind::kLoss, 1, side, Direction::kUp, span},
            {Kind::kLoss, 1, side, Direction::kDown, span}};
  };
  switch (number % 7) {
    case 0:
      return {{{Kind::kLoss, 0.1 * scale, side, way, spell}}, {"loss"}};
    case 1:
      return {{{Kind::kDelay, 0.35 * scale, side, way, spell}}, {"latency"}};
    case 2:
      return {{{Kind::kJitter, 0.3 * scale, side, way, spell}}, {"jitter", "latency", "stall"}};
    case 3:
      return {{{Kind::kLoss, 1, side, way, for_good}}, {"outage"}};
    case 4:
      return {both_ways(for_good), {"outage"}};
    case 5:
      return {both_ways({start, call.between(4s, 7s)}), {"outage", "loss", "stall"}};
    default:
      return {{{Kind::kOneWay, 1, side, way, for_good}}, {"one_way", "outage"}};
  }
}

TEST(SeededCalls, NearlyEveryFaultIsNamedAndNoneOnTheWrongSide) {
  unsigned named = 0;
  for (unsigned seed = 0; seed < seeds(); ++seed) {
    SeededCall call(seed);
    const Mishap mishap = choose_mishap(seed / 2, call);
    call.client().faults = mishap.faults;
    const EventLog log = call.analysed();
    const bool lan = mishap.faults[0].side == Side::kLan;
    for (const char* type : {"alert", "call", "call_end"}) {
      EXPECT_THAT(log.all(type, "side", lan ? "wan" : "lan"), testing::IsEmpty())
          << "seed " << seed;
    }
    const auto is_right = [&](const Fields& event) {
      return event.text("side") == (lan ? "lan" : "wan") &&
             std::ranges::count(mishap.names, event.text("problem")) > 0;
    };
    const Timestamp due = kStart + mishap.faults[0].span.start + 15s;
    const bool in_time = std::ranges::any_of(log.all("alert"), [&](const Fields& alert) {
      return is_right(alert) && alert.time <= due;
    });
    const Fields end = log.only("call_end");
    if (in_time && is_right(end)) {
      ++named;
    } else {
      std::printf("seed %u, %s %s: %s%s\n", seed, end.text("app").c_str(), mishap.names[0].c_str(),
                  end.text("summary").c_str(), in_time ? "" : " No such alert within 15 s.");
    }
  }
  std::printf("figure: %u of %u faults are named, with their side, within 15 s\n", named, seeds());
  EXPECT_GE(named * 100, seeds() * 98);
}

}  // namespace
}  // namespace mediatap::test
