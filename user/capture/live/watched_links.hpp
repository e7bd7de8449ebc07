#pragma once

#include <memory>
#include <vector>

#include "capture/datapath/kernel_datapath.hpp"
#include "capture/live/attachment.hpp"
#include "capture/live/link_info.hpp"
#include "capture/live/live_source.hpp"
#include "capture/live/offloads.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

struct HookChoice {
  Hook hook;
  std::string_view reason;
};

/// The hook for arriving packets.
HookChoice choose_hook(const LinkInfo& link, const WatchOptions& options);

/// Keeps the BPF programs attached to the named interfaces.
class WatchedLinks final : public LiveSource {
 public:
  /// Throws if an interface is missing or cannot be attached to. Later, that is only logged.
  WatchedLinks(WatchOptions options, KernelDatapath& datapath, const LiveClock& clock);

  bool poll() override;
  Duration patience() const override;
  void maintain() override;
  bool is_bypassed() const override;
  void stop() override;
  void describe(StatsEvent& stats) const override;

 private:
  struct Watch {
    std::string name;
    std::vector<mt_link> links;  // its own, and then its ports'; empty while it is not attached
    Offloads::Bypass bypass;
    std::vector<std::unique_ptr<Attachment>> attachments;
    Descriptor promiscuous;
    std::string last_error;
    /// Its hooks have gone, and its traffic goes on. A link that has gone itself carries none.
    bool is_blind = false;

    bool is_lost() const;
  };

  /// Returns how it is attached, in words.
  std::string attach(Watch& watch, const LinkInfo& link);
  /// Returns whether the devices to attach to have changed.
  bool follow_offloads(Watch& watch, const Offloads& offloads, unsigned index) const;
  /// Returns the reason for the hook that arriving packets take.
  std::string_view attach_device(Watch& watch, const LinkInfo& device);
  /// Returns whether it did, and corrects `reason` if it could not.
  bool try_xdp(Watch& watch, const LinkInfo& device, std::string_view& reason);
  void attach_without_tcx(Watch& watch, const LinkInfo& device, std::span<const Way> ways);
  int tc_program(Way way) const;
  void detach(Watch& watch);
  void publish_links();

  WatchOptions options_;
  KernelDatapath& datapath_;
  const LiveClock& clock_;
  std::vector<Watch> watches_;
  bool has_missed_ = false;
};

}  // namespace mediatap
