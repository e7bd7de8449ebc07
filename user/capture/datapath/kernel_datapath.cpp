#include "capture/datapath/kernel_datapath.hpp"

#include <spdlog/spdlog.h>
#include <sys/utsname.h>

#include <algorithm>
#include <array>
#include <utility>

#include "capture/datapath/bpf_map.hpp"
#include "capture/datapath/privileges.hpp"
#include "capture/datapath/refusal.hpp"
// The skeleton names the shared structs without declaring them.
#include "mediatap.skel.h"
#include "mediatap_aligned.skel.h"

namespace mediatap {
namespace {

static_assert(sizeof(mt_flow) <= 416, "see its comment");

/// A local experimental EtherType, in which the kernel takes no interest of its own.
constexpr std::array<std::uint8_t, 14> kReplayHeader{0, 0, 0, 0, 0, 0,    0,
                                                     0, 0, 0, 0, 0, 0x88, 0xb5};

/// libbpf's messages come without a pointer of the caller's, so this is how the reason gets out.
thread_local std::string last_verifiers_reason;

/// libbpf's guesses mislead: it blames the memlock limit for missing privileges.
int log_at_debug_level(libbpf_print_level level, const char* format, va_list arguments) {
  char* text = nullptr;
  if (level != LIBBPF_DEBUG && vasprintf(&text, format, arguments) >= 0) {
    const std::unique_ptr<char, decltype(&std::free)> owner(text, std::free);
    if (std::string reason = verifiers_reason(text); !reason.empty()) {
      last_verifiers_reason = std::move(reason);
    }
    for (const char* line = strtok_r(text, "\n", &text); line != nullptr;
         line = strtok_r(nullptr, "\n", &text)) {
      spdlog::debug("{}", line);
    }
  }
  return 0;
}

bpf_program* program_of(const mediatap_bpf& skeleton, Hook hook) {
  const auto& programs = skeleton.progs;
  return std::array{programs.mediatap_xdp, programs.mediatap_in, programs.mediatap_out,
                    programs.mediatap_tap, programs.mediatap_tapout}
      .at(static_cast<std::size_t>(hook));
}

/// One address list, in its two tries.
class Tries {
 public:
  Tries(const bpf_map* ipv4, const bpf_map* ipv6) : ipv4_(ipv4), ipv6_(ipv6) {}

  /// Adds before it removes, so that no packet meets a gap.
  void change(const NetworkList& from, const NetworkList& to) const {
    for (const Prefix& prefix : to.prefixes()) {
      with_key(prefix, [](const auto& trie, const auto& key) { trie.set(key, 1); });
    }
    for (const Prefix& prefix : from.prefixes()) {
      if (std::ranges::count(to.prefixes(), prefix) == 0) {
        with_key(prefix, [](const auto& trie, const auto& key) { trie.erase(key); });
      }
    }
  }

 private:
  template <class Key>
  static Key key_of(const Prefix& prefix) {
    Key key{prefix.length(), {}};
    std::ranges::copy(prefix.address().bytes().first(sizeof(key.bytes)), key.bytes);
    return key;
  }

  void with_key(const Prefix& prefix, auto&& act) const {
    if (prefix.address().is_ipv4()) {
      act(ipv4_, key_of<mt_prefix4>(prefix));
    } else {
      act(ipv6_, key_of<mt_prefix6>(prefix));
    }
  }

  BpfMap<mt_prefix4, __u8> ipv4_;
  BpfMap<mt_prefix6, __u8> ipv6_;
};

/// Calls `report(key, value, removed)` for each entry and returns how many remain. A packet that
/// arrives on another CPU in the instant of removal is counted into the removed entry, or
/// into a new one that has just taken its memory. Its record still goes to the right stream; see
/// StreamFeeder.
template <class Key, class Value>
Count sweep_map(const bpf_map* raw, const Expiry& expiry, auto&& report) {
  const BpfMap<Key, Value> map(raw);
  Count remaining = 0;
  map.for_each([&](const Key& key, const Value& value) {
    if (expiry.is_due(key, value)) {
      report(key, map.take(key).value_or(value), true);
    } else {
      report(key, value, false);
      ++remaining;
    }
  });
  return remaining;
}

}  // namespace

void KernelDatapath::Deleter::operator()(mediatap_bpf* skeleton) const {
  mediatap_bpf__destroy(skeleton);
}

KernelDatapath::KernelDatapath(const DatapathOptions& options, Observer& observer, Live live)
    : options_(options), observer_(observer), without_tcx_(live.without_tcx) {
  mt_settings settings = options.settings();
  settings.clock_offset_ns = static_cast<std::uint64_t>(live.clock_offset.count());
  open(live.strictly_aligned);
  load(settings);
}

KernelDatapath::KernelDatapath(const DatapathOptions& options, Observer& observer, Replay replay)
    : options_(options), observer_(observer), replay_hook_(replay.hook) {
  mt_settings settings = options.settings();
  settings.replay = 1;
  open(replay.strictly_aligned);
  load(settings);
}

KernelDatapath::~KernelDatapath() = default;

/// The two builds have the same maps, variables and programs, so one skeleton serves both.
void KernelDatapath::open(bool strictly_aligned) {
  libbpf_set_print(log_at_debug_level);
  skeleton_.reset(static_cast<mediatap_bpf*>(std::calloc(1, sizeof(mediatap_bpf))));
  if (!skeleton_ || mediatap_bpf__create_skeleton(skeleton_.get()) != 0) {
    throw std::bad_alloc();
  }
  bpf_object_skeleton& layout = *skeleton_->skeleton;
  if (strictly_aligned) {
    layout.data = mediatap_aligned_bpf__elf_bytes(&layout.data_sz);
  }
  if (bpf_object__open_skeleton(&layout, nullptr) != 0) {
    throw_errno("cannot open the BPF programs");
  }
  if (strictly_aligned) {
    bpf_program* program = nullptr;
    bpf_object__for_each_program(program, skeleton_->obj) {
      bpf_program__set_flags(program, bpf_program__flags(program) | BPF_F_STRICT_ALIGNMENT);
    }
  }
}

void KernelDatapath::load(const mt_settings& settings) {
  const auto& programs = skeleton_->progs;
  const auto& maps = skeleton_->maps;
  skeleton_->rodata->settings = settings;
  for (const Hook hook : {Hook::kXdp, Hook::kTcIn, Hook::kTcOut}) {
    bpf_program__set_autoload(program_of(*skeleton_, hook),
                              settings.replay == 0 || hook == replay_hook_);
  }
  for (bpf_program* program :
       {programs.mediatap_tap, programs.mediatap_tapout, programs.mediatap_tapped}) {
    bpf_program__set_autoload(program, without_tcx_);
  }
  bpf_map__set_max_entries(maps.mt_flows, options_.max_flows);
  bpf_map__set_max_entries(maps.mt_streams, options_.max_streams);
  bpf_map__set_max_entries(maps.mt_candidates, options_.max_candidates);
  bpf_map__set_max_entries(maps.mt_zoom_hints, kMaxHints);
  bpf_map__set_max_entries(maps.mt_tcp_states, kMaxTcpStates);
  if (const int result = mediatap_bpf__load(skeleton_.get()); result != 0) {
    require_bpf_capabilities();
    utsname system{};
    uname(&system);
    throw_errno(explain_refusal(-result, system.release, std::exchange(last_verifiers_reason, {})),
                -result);
  }
  if (without_tcx_) {
    BpfMap<__u32, int>(maps.mt_tapped).set(0, bpf_program__fd(programs.mediatap_tapped));
  }
  Tries(maps.mt_zoom_nets4, maps.mt_zoom_nets6).change({}, options_.zoom_networks);
  Tries(maps.mt_local_nets4, maps.mt_local_nets6).change({}, options_.local_networks);
  Tries(maps.mt_remote_nets4, maps.mt_remote_nets6).change({}, options_.remote_networks);
  ring_ = std::make_unique<RecordRing>(
      bpf_map__fd(maps.mt_ring), RecordRing::Sizes{options_.idle_ring_bytes, options_.ring_bytes},
      [this](const mt_record_header& record) { deliver(record, observer_, options_); });
}

void KernelDatapath::replay_all(std::span<const Frame> frames) {
  for (const Frame& frame : frames) {
    run_program(frame);
    drain();
  }
}

void KernelDatapath::run_program(const Frame& frame) {
  constexpr std::size_t kMostForTc = 3072;  // it takes no more than fits in a page
  const Bytes visible = ByteView(frame.bytes)
                            .first(replay_hook_ == Hook::kXdp ? MT_VISIBLE_BYTES : kMostForTc)
                            .bytes();
  replay_buffer_.assign(kReplayHeader.begin(), kReplayHeader.end());
  replay_buffer_.insert(replay_buffer_.end(), visible.begin(), visible.end());
  skeleton_->bss->replay = {.time_ns = to_unix_ns(frame.time),
                            .captured = static_cast<__u32>(visible.size()),
                            .wire_length = frame.wire_length,
                            .protocol = frame.protocol,
                            .uplink = frame.uplink};
  LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = replay_buffer_.data(),
              .data_size_in = static_cast<__u32>(replay_buffer_.size()));
  if (bpf_prog_test_run_opts(program(replay_hook_), &run) != 0) {
    throw_errno("the kernel cannot run the BPF program on a packet");
  }
}

/// Before their flows can go. Catching up replaces a silent stream's entry, so a packet in that
/// instant meets the same race as in a removal.
void KernelDatapath::sweep_streams() {
  const BpfMap<mt_flow_key, mt_flow> flows(skeleton_->maps.mt_flows);
  const BpfMap<mt_stream_key, mt_stream> streams(skeleton_->maps.mt_streams);
  streams_in_use_ = 0;
  streams.for_each([&](const mt_stream_key& key, mt_stream stream) {
    const auto flow = expiry_.may_lag(stream) ? flows.find(key.flow) : std::nullopt;
    if (flow) {
      stream = streams.find(key).value_or(stream);  // the batch may be some time old
      if (expiry_.may_lag(stream) &&
          mt_stream_catch_up(&stream, &flow->usual_stream[key.sender_end]) != 0) {
        streams.replace(key, stream);
      }
    }
    if (expiry_.is_due(key, stream)) {
      observer_.on_stream_removed(key, streams.take(key).value_or(stream));
    } else {
      ++streams_in_use_;
    }
  });
}

void KernelDatapath::sweep(Timestamp now, Sweep extent) {
  ring_->shrink_if_idle(now);
  const auto& maps = skeleton_->maps;
  auto& variables = *skeleton_->bss;
  expiry_.start_sweep(now, extent, options_, variables.flows_inserted - variables.flows_removed,
                      candidates_in_use_);
  sweep_streams();
  flows_in_use_ = sweep_map<mt_flow_key, mt_flow>(
      maps.mt_flows, expiry_, [&](const auto& key, const auto& flow, bool removed) {
        variables.flows_removed += removed ? 1 : 0;
        if (removed || expiry_.is_awake(flow)) {
          observer_.on_flow_entry(key, flow, removed);
        }
      });
  const auto unreported = [](const auto&...) {};
  sweep_map<mt_zoom_hint, __u64>(maps.mt_zoom_hints, expiry_, unreported);
  sweep_map<mt_flow_key, mt_tcp_state>(maps.mt_tcp_states, expiry_, unreported);
  candidates_in_use_ =
      sweep_map<mt_stream_key, mt_candidate>(maps.mt_candidates, expiry_, unreported);
}

StatsEvent KernelDatapath::stats() const {
  StatsEvent stats;
  stats.datapath = "kernel";
  for (const mt_counters& cpu :
       BpfMap<__u32, mt_counters>(skeleton_->maps.mt_counters).per_cpu(0)) {
    add_counters(stats, cpu);
  }
  stats.flows = {flows_in_use_, options_.max_flows};
  stats.streams = {streams_in_use_, options_.max_streams};
  stats.candidates = {candidates_in_use_, options_.max_candidates};
  return stats;
}

void KernelDatapath::set_zoom_networks(const NetworkList& networks) {
  Tries(skeleton_->maps.mt_zoom_nets4, skeleton_->maps.mt_zoom_nets6)
      .change(options_.zoom_networks, networks);
  options_.zoom_networks = networks;
}

void KernelDatapath::set_links(std::span<const mt_link> links) {
  for (std::size_t i = 0; i < MT_MAX_LINKS; ++i) {
    skeleton_->bss->links[i] = i < links.size() ? links[i] : mt_link{};
  }
}

int KernelDatapath::program(Hook hook) const {
  return bpf_program__fd(program_of(*skeleton_, hook));
}

std::uint32_t KernelDatapath::verified_instructions(Hook hook) const {
  bpf_prog_info info{};
  __u32 size = sizeof(info);
  // What a packet socket gets only passes its packets on.
  const int walked = hook == Hook::kTap || hook == Hook::kTapOut
                         ? bpf_program__fd(skeleton_->progs.mediatap_tapped)
                         : program(hook);
  if (bpf_obj_get_info_by_fd(walked, &info, &size) != 0) {
    throw_errno("cannot query the BPF program");
  }
  return info.verified_insns;
}

}  // namespace mediatap
