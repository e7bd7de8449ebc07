#pragma once

#include <memory>
#include <vector>

#include "capture/datapath/kernel_datapath.hpp"
#include "capture/live/attachment.hpp"
#include "capture/live/link_info.hpp"
#include "capture/live/live_source.hpp"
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
  void maintain() override;
  void stop() override;
  void describe(StatsEvent& stats) const override;

 private:
  struct Watch {
    std::string name;
    mt_link link{};  // all zero while it is not attached
    std::vector<std::unique_ptr<Attachment>> attachments;
    Descriptor promiscuous;
    std::string last_error;

    bool is_lost() const;
  };

  /// Returns how it is attached, in words.
  std::string attach(Watch& watch, const LinkInfo& link);
  std::unique_ptr<Attachment> attach_arriving(const LinkInfo& link, std::string_view& reason);
  void detach(Watch& watch);
  void publish_links();

  WatchOptions options_;
  KernelDatapath& datapath_;
  const LiveClock& clock_;
  std::vector<Watch> watches_;
};

}  // namespace mediatap
