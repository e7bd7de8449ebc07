#include "support/rig.hpp"

#include <map>

#include "capture/datapath/kernel_datapath.hpp"
#include "capture/datapath/privileges.hpp"
#include "capture/datapath/user_datapath.hpp"
#include "mediatap/ethertypes.h"
#include "pipeline/pipeline.hpp"

namespace mediatap::test {

DatapathOptions default_options() {
  return {.zoom_networks = NetworkList::built_in_zoom(),
          .max_flows = 8192,
          .max_streams = 8192,
          .ring_bytes = 1 << 20};
}

Frame ethernet_frame(Timestamp time, Bytes bytes, std::size_t snap) {
  return {time, ByteView(bytes).first(snap).bytes(), static_cast<std::uint32_t>(bytes.size()),
          ETHERTYPE_ETHERNET};
}

std::unique_ptr<Datapath> make_datapath(Build build, const DatapathOptions& options,
                                        Observer& observer) {
  if (build == Build::kUser) {
    return make_user_datapath(options, observer);
  }
  KernelDatapath::Replay replay{build == Build::kXdp ? Hook::kXdp : Hook::kTcIn};
  replay.strictly_aligned |= build == Build::kStrictlyAligned;
  return std::make_unique<KernelDatapath>(options, observer, replay);
}

Rig::Rig(Build build, const DatapathOptions& options, const AnalysisOptions& analysis)
    : pipeline_(std::make_unique<Pipeline>(
          [&](Observer& observer) { return make_datapath(build, options, observer); }, analysis, 1s,
          log_)) {}

Rig::~Rig() = default;

void Rig::send(Duration time, const Packet& packet, std::size_t snap) {
  send(ethernet_frame(kStart + time, packet.wire().bytes(), snap));
}

void Rig::send(const Frame& frame) { pipeline_->replay(frame); }

void Rig::on_capture_gap(const CaptureGap& gap) { pipeline_->on_capture_gap(gap); }

sim::Truth Rig::simulate(const sim::Scenario& scenario) {
  return sim::simulate(scenario,
                       [this](Timestamp time, Bytes frame) { send(ethernet_frame(time, frame)); });
}

EventLog Rig::finish() {
  pipeline_->finish();
  EventLog log = std::exchange(log_, {});
  Fields stats = log.events.back();
  const Fields earlier = std::exchange(earlier_stats_, stats);
  for (const auto& [name, value] : earlier.numbers) {
    if (!name.ends_with("_entries") && !name.ends_with("_capacity")) {
      stats.numbers[name] -= value;
    }
  }
  stats.texts.erase("datapath");
  std::erase_if(log.events, [](const Fields& event) { return event.type == "stats"; });
  log.events.push_back(stats);
  return log;
}

void EveryBuild::SetUp() {
  if (GetParam() != Build::kUser) {
    SKIP_WITHOUT_BPF();
  }
}

Rig& EveryBuild::shared_rig() {
  static std::map<Build, Rig> rigs;
  return rigs.try_emplace(GetParam(), GetParam()).first->second;
}

std::string build_name(const testing::TestParamInfo<Build>& info) {
  return std::array{"User", "Xdp", "Tc", "StrictlyAligned"}.at(
      static_cast<std::size_t>(info.param));
}

/// The build that moves words byte by byte is slow to verify, and so is left out under emulation.
std::vector<Build> every_build() {
  std::vector builds{Build::kUser, Build::kXdp, Build::kTc};
  if (std::getenv("MEDIATAP_TEST_TOOLS") == nullptr) {
    builds.push_back(Build::kStrictlyAligned);
  }
  return builds;
}

std::string why_no_bpf() {
  const std::string missing = missing_bpf_capabilities();
  return missing.empty() ? "" : "loading BPF needs " + missing;
}

}  // namespace mediatap::test
