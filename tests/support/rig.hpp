#pragma once

#include <gmock/gmock.h>

#include "analysis/options.hpp"
#include "capture/datapath/datapath.hpp"
#include "events/capture_gap.hpp"
#include "simulate/scenario.hpp"
#include "support/event_log.hpp"
#include "support/packet.hpp"

namespace mediatap {
class Pipeline;
}

namespace mediatap::test {

enum class Build { kUser, kXdp, kTc, kStrictlyAligned };

inline constexpr Timestamp kStart{1'750'000'000s};

/// The defaults, with the built-in list of Zoom's servers.
DatapathOptions default_options();

std::unique_ptr<Datapath> make_datapath(Build build, const DatapathOptions& options,
                                        Observer& observer);

/// A whole pipeline, from frames to events.
class Rig {
 public:
  explicit Rig(Build build = Build::kUser, const DatapathOptions& options = default_options(),
               const AnalysisOptions& analysis = {});
  ~Rig();

  /// `time` counts from kStart. `snap` cuts the frame as a capture would.
  void send(Duration time, const Packet& packet, std::size_t snap = 65'535);
  void send(const Frame& frame);
  void on_capture_gap(const CaptureGap& gap);
  Pipeline& pipeline() { return *pipeline_; }
  void keep_only(EventTypeSet types) { log_.kept = types; }
  sim::Truth simulate(const sim::Scenario& scenario);

  /// Ends the input. The rig can be used again: the log, and the counts in its one `stats` event,
  /// cover only what came since the last call.
  EventLog finish();

 private:
  EventLog log_;
  std::unique_ptr<Pipeline> pipeline_;
  Fields earlier_stats_;
};

Frame ethernet_frame(Timestamp time, Bytes bytes, std::size_t snap = 65'535);

/// A test that runs once for each build of the datapath.
class EveryBuild : public testing::TestWithParam<Build> {
 protected:
  void SetUp() override;
  /// With the default options. It is shared, because loading BPF is slow under emulation.
  static Rig& shared_rig();
};

std::string build_name(const testing::TestParamInfo<Build>& info);
std::vector<Build> every_build();

#define ON_EVERY_BUILD(Suite) \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(every_build()), build_name)

/// Skips the test, saying why, if this process may not load BPF.
#define SKIP_WITHOUT_BPF()                                  \
  if (const std::string why = why_no_bpf(); !why.empty()) { \
    std::puts(("skipped: " + why).c_str());                 \
    GTEST_SKIP() << why;                                    \
  }

std::string why_no_bpf();

}  // namespace mediatap::test
