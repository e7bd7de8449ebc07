#pragma once

#include <memory>
#include <vector>

#include "capture/datapath/datapath.hpp"
#include "capture/files/link_layer.hpp"
#include "capture/live/live_source.hpp"
#include "capture/live/stamp_converter.hpp"

struct pcap;

namespace mediatap {

/// Captures with libpcap and runs the datapath in this process, for hosts that cannot load BPF.
class PcapSource final : public LiveSource {
 public:
  PcapSource(const WatchOptions& options, Datapath& datapath, const LiveClock& clock);

  bool poll() override;
  void maintain() override;
  bool is_bypassed() const override { return !bypass_warning_.empty(); }
  void stop() override;
  void describe(StatsEvent& stats) const override;

 private:
  struct Closer {
    void operator()(pcap* handle) const;
  };
  struct Capture {
    std::string name;
    std::unique_ptr<pcap, Closer> handle;
    unsigned index = 0;
    std::uint32_t link_type = 0;
    unsigned dropped = 0;
    Timestamp emptied;  ///< when its buffer last had nothing left
    StampConverter stamps;
  };

  void open(Capture& capture) const;
  void read(Capture& capture);

  bool mirror_;
  std::vector<std::string> uplinks_;
  std::string bypass_warning_;
  Datapath& datapath_;
  const LiveClock& clock_;
  std::vector<Capture> captures_;
  LinkLayer link_;
  Count dropped_ = 0;
};

}  // namespace mediatap
