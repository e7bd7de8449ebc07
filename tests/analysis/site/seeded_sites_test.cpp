/// Sites drawn from seeds. MEDIATAP_SITES sets how many; the manual's figure is from 500.
#include <cstdlib>
#include <random>

#include "support/calls.hpp"

namespace mediatap::test {
namespace {

using Kind = sim::Fault::Kind;

enum class Story { kLink, kServer, kSubnet, kOneClient, kDownload, kUpload, kInnocent, kHarmless };
constexpr unsigned kStories = 8;

class Site {
 public:
  explicit Site(unsigned seed) : story_(static_cast<Story>(seed % kStories)), random_(seed) {
    scenario_.seed = seed;
    span_ = {from_seconds(between(10, 16)), from_seconds(between(14, 24))};
    const unsigned subnets = 2 + below(2);
    const unsigned servers = 2 + below(2);
    const sim::Fault fault = draw_fault();
    for (unsigned i = 0; i < subnets * servers * (subnets + servers < 6 ? 2 : 1); ++i) {
      const unsigned subnet = i % subnets;
      const unsigned server = i / subnets % servers;
      const bool is_hit = story_ == Story::kLink || story_ == Story::kInnocent || i == 0 ||
                          (story_ == Story::kServer && server == 0) ||
                          (story_ == Story::kSubnet && subnet == 0);
      add_call({.host = subnet * sim::kHostsPerNetwork + i,
                .video = false,
                .wan_delay = from_seconds(between(0.005, 0.04)),
                .faults = std::vector<sim::Fault>(is_hit && has_fault() ? 1 : 0, fault)},
               server * sim::kHostsPerNetwork + i, server == 1 && seed / kStories % 2 == 0);
    }
    if (story_ >= Story::kDownload) {
      add_transfer();
    }
  }

  /// "right", "missed", or what was wrong.
  std::string judge() const {
    const EventLog log = Outcome(scenario_, {}).log;
    for (const Fields& event : log.events) {
      if (const std::string wrong = fault_in(event); !wrong.empty()) {
        return wrong + " in " + testing::PrintToString(event);
      }
    }
    const auto incidents = log.all("incident_end");
    if (incidents.size() > 1) {
      return "several incidents";
    }
    const bool is_found = scope().empty() || (incidents.size() == 1 && incidents[0].has("scope") &&
                                              incidents[0].has("cause") == is_congested());
    return is_found ? "right" : "missed";
  }

 private:
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11) * 0x1p-53;
  }
  unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
  sim::Direction any_direction() { return static_cast<sim::Direction>(below(2)); }
  bool is_congested() const { return story_ == Story::kDownload || story_ == Story::kUpload; }
  bool has_fault() const { return story_ <= Story::kOneClient || story_ == Story::kInnocent; }
  std::string scope() const {
    return std::array{"link", "server", "subnet", "", "link", "link", "link", ""}.at(
        static_cast<std::size_t>(story_));
  }

  sim::Fault draw_fault() {
    const bool is_delay = below(3) == 0;
    return {is_delay ? Kind::kDelay : Kind::kLoss,
            is_delay ? between(0.35, 0.6) : between(0.1, 0.25),
            story_ == Story::kSubnet ? sim::Side::kLan : sim::Side::kWan, any_direction(), span_};
  }

  void add_call(const sim::Participant& client, unsigned far_host, bool is_zoom) {
    if (is_zoom) {
      scenario_.meetings.push_back({.span = kWhole,
                                    .server = far_host,
                                    .participants = {client, {.local = false, .video = false}}});
    } else {
      scenario_.rtp_calls.push_back({.span = kWhole, .client = client, .far_host = far_host});
    }
  }

  void add_transfer() {
    sim::Transfer transfer{span_, {.host = kTalker}, any_direction(), between(2e6, 4e6)};
    if (is_congested()) {
      transfer.direction = story_ == Story::kUpload ? sim::Direction::kUp : sim::Direction::kDown;
      transfer.most_bps = 20e6;
      sim::Bottleneck& link = scenario_.bottleneck;
      (story_ == Story::kUpload ? link.up_bps : link.down_bps) = between(2.5e6, 6e6);
      link.buffer = from_seconds(between(0.45, 0.9));
    } else if (story_ == Story::kInnocent) {  // it overlaps the fault, or runs all along
      transfer.span = below(2) == 0 ? kWhole : sim::Span{span_.start - 8s, span_.length + 16s};
    }
    scenario_.transfers.push_back(transfer);
  }

  std::string fault_in(const Fields& event) const {
    if (event.has("cause") && !is_congested()) {
      return "a false cause";
    }
    if (event.has("cause") &&
        event.text("congested_direction") != (story_ == Story::kUpload ? "up" : "down")) {
      return "the wrong direction";
    }
    if (event.has("top_talker_ip") &&
        event.text("top_talker_ip") != sim::client_address(kTalker).to_string()) {
      return "the wrong talker";
    }
    if (!event.type.starts_with("incident")) {
      return {};
    }
    const std::string network = story_ == Story::kServer ? "198.19.0.0/24" : "10.77.0.0/24";
    const bool fits = !scope().empty() && (!event.has("scope") || event.text("scope") == scope()) &&
                      (!event.has("network") || event.text("network") == network);
    return fits ? "" : "the wrong scope";
  }

  static constexpr sim::Span kWhole{0s, 55s};
  static constexpr unsigned kTalker = 200;

  Story story_;
  std::mt19937_64 random_;
  sim::Span span_;
  sim::Scenario scenario_;
};

/// A burst at the start gives its Zoom calls jitter. When the link fills later, they tell first.
TEST(SeededSites, AnOldAlertDoesNotHurryTheScopeOfANewTrouble) {
  EXPECT_EQ(Site(53).judge(), "right");
}

TEST(SeededSites, NearlyAllGetTheRightScopeOrCauseAndNoneAWrongOne) {
  const char* asked = std::getenv("MEDIATAP_SITES");
  const auto sites = asked != nullptr ? static_cast<unsigned>(std::stoul(asked)) : 3 * kStories;
  unsigned right = 0;
  for (unsigned seed = 0; seed < sites; ++seed) {
    const std::string result = Site(seed).judge();
    EXPECT_THAT(result, testing::AnyOf("right", "missed")) << "seed " << seed;
    right += result == "right" ? 1 : 0;
    if (result == "missed") {
      std::printf("seed %u was missed\n", seed);
    }
  }
  std::printf("figure: %u of %u sites got the right scope or cause\n", right, sites);
  EXPECT_GE(100 * right, 95 * sites);
}

}  // namespace
}  // namespace mediatap::test
