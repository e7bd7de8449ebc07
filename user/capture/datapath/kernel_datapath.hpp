#pragma once

#include <memory>
#include <vector>

#include "capture/datapath/datapath.hpp"
#include "capture/datapath/expiry.hpp"
#include "capture/datapath/kernel_traits.hpp"
#include "capture/datapath/record_ring.hpp"

struct mediatap_bpf;

namespace mediatap {

enum class Hook {
  kXdp,
  kTcIn,
  kTcOut,
  kTap,     ///< a packet socket, for both directions
  kTapOut,  ///< and for leaving packets only
};

/// The BPF programs with their maps. An Attachment connects them to a link.
class KernelDatapath final : public Datapath {
 public:
  /// For live links. Adding `clock_offset` to the monotonic clock gives Unix time.
  struct Live {
    Duration clock_offset;
    /// Only then are the programs for packet sockets loaded.
    bool without_tcx = !kernel_has_tcx();
    /// Takes the slower programs that read byte by byte, and has the verifier hold them to it.
    bool strictly_aligned = kernel_demands_alignment();
  };
  /// For replay(), through the program of this hook.
  struct Replay {
    Hook hook = Hook::kXdp;
    bool strictly_aligned = kernel_demands_alignment();
  };

  KernelDatapath(const DatapathOptions& options, Observer& observer, Live live);
  KernelDatapath(const DatapathOptions& options, Observer& observer, Replay replay);
  KernelDatapath(KernelDatapath&&) = delete;
  ~KernelDatapath() override;

  void replay_all(std::span<const Frame> frames) override;
  void sweep(Timestamp now, Sweep extent) override;
  StatsEvent stats() const override;
  void set_zoom_networks(const NetworkList& networks) override;

  /// Gives the observer the queued records.
  void drain() { ring_->drain(); }
  bool has_small_ring() const { return ring_->is_small(); }

  /// At most MT_MAX_LINKS.
  void set_links(std::span<const mt_link> links);

  bool is_without_tcx() const { return without_tcx_; }
  int program(Hook hook) const;
  /// How many instructions the verifier walked; its limit is a million.
  std::uint32_t verified_instructions(Hook hook) const;

 private:
  struct Deleter {
    void operator()(mediatap_bpf* skeleton) const;
  };

  void open(bool strictly_aligned);
  void load(const mt_settings& settings);
  void run_program(const Frame& frame);
  void sweep_streams();

  DatapathOptions options_;
  Observer& observer_;
  Hook replay_hook_ = Hook::kXdp;
  bool without_tcx_ = false;
  std::unique_ptr<mediatap_bpf, Deleter> skeleton_;
  std::unique_ptr<RecordRing> ring_;
  std::vector<std::uint8_t> replay_buffer_;
  Expiry expiry_;
  Count flows_in_use_ = 0;
  Count streams_in_use_ = 0;
  Count candidates_in_use_ = 0;
};

}  // namespace mediatap
