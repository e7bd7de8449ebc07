#include "capture/live/pcap_source.hpp"

#include <fmt/ranges.h>
#include <net/if.h>
#include <pcap/pcap.h>
#include <poll.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>
#include <thread>
#include <utility>

#include "capture/live/link_info.hpp"
#include "capture/live/offloads.hpp"
#include "events/uplinks.hpp"

namespace mediatap {
namespace {

/// A whole segment, because messages of RTP in TCP start anywhere in it.
constexpr int kSnapLength = 1600;
constexpr int kBufferBytes = 32 << 20;
constexpr int kBatchMs = 10;
/// So that a poll returns even when the link is faster than the agent.
constexpr int kMostPerPoll = 200'000;

}  // namespace

void PcapSource::Closer::operator()(pcap* handle) const { pcap_close(handle); }

PcapSource::PcapSource(const WatchOptions& options, Datapath& datapath, const LiveClock& clock)
    : mirror_(options.mirror), uplinks_(options.uplinks), datapath_(datapath), clock_(clock) {
  for (const std::string& name : options.interfaces) {
    open(captures_.emplace_back(Capture{name}));
  }
  spdlog::info("watching {} by libpcap", fmt::join(options.interfaces, ", "));
}

void PcapSource::open(Capture& capture) const {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  std::unique_ptr<pcap, Closer> handle(pcap_create(capture.name.c_str(), error.data()));
  if (!handle) {
    throw std::runtime_error(fmt::format("cannot capture on {}: {}", capture.name, error.data()));
  }
  pcap_set_snaplen(handle.get(), kSnapLength);
  pcap_set_promisc(handle.get(), mirror_ ? 1 : 0);
  pcap_set_buffer_size(handle.get(), kBufferBytes);
  pcap_set_timeout(handle.get(), kBatchMs);
  pcap_set_tstamp_precision(handle.get(), PCAP_TSTAMP_PRECISION_NANO);
  if (const int result = pcap_activate(handle.get()); result < 0) {
    throw std::runtime_error(fmt::format("cannot capture on {}: {}", capture.name,
                                         result == PCAP_ERROR_PERM_DENIED
                                             ? "run as root, or grant CAP_NET_RAW"
                                             : pcap_geterr(handle.get())));
  }
  pcap_setnonblock(handle.get(), 1, error.data());
  pcap_setdirection(handle.get(), mirror_ ? PCAP_D_IN : PCAP_D_INOUT);
  const auto link_type = static_cast<std::uint32_t>(pcap_datalink(handle.get()));
  if (!is_supported_link(link_type)) {
    throw std::runtime_error(capture.name + ": " + unsupported_link_message(link_type));
  }
  capture = {capture.name, std::move(handle), if_nametoindex(capture.name.c_str()), link_type};
  capture.emptied = clock_.now();
}

bool PcapSource::poll() {
  const Count dropped_before = dropped_;
  for (Capture& capture : captures_) {
    if (capture.handle) {
      read(capture);
    }
  }
  return dropped_ == dropped_before;
}

void PcapSource::read(Capture& capture) {
  const Duration drift = clock_.drift();
  const Timestamp began = clock_.now();
  const UplinkNumber uplink = uplink_named(uplinks_, capture.name);
  pcap_pkthdr* header = nullptr;
  const std::uint8_t* data = nullptr;
  int result = 0;
  for (int i = 0; i < kMostPerPoll && result >= 0; ++i) {
    result = pcap_next_ex(capture.handle.get(), &header, &data);
    if (result != 1) {
      // libpcap also returns nothing for an empty batch that has full ones behind it.
      pollfd more{pcap_get_selectable_fd(capture.handle.get()), POLLIN, 0};
      if (::poll(&more, 1, 0) <= 0 || (more.revents & POLLIN) == 0) {
        capture.emptied = began;
        break;
      }
      continue;
    }

    const Timestamp stamp(header->ts.tv_sec * 1s + header->ts.tv_usec * 1ns);
    const Timestamp time = capture.stamps.convert(stamp, capture.emptied, clock_.now(), drift);
    const CapturedPacket packet{time, {data, header->caplen}, header->len, capture.link_type};
    link_.for_each_frame(packet, [&](Frame frame) {
      frame.hook = 2 * static_cast<std::uint32_t>(&capture - captures_.data() + 1);
      frame.uplink = uplink;
      datapath_.replay(frame);
    });
  }
  if (pcap_stat stats{}; pcap_stats(capture.handle.get(), &stats) == 0) {
    dropped_ += stats.ps_drop - std::exchange(capture.dropped, stats.ps_drop);
  }
  if (result < 0) {
    spdlog::warn("{}: {}; waiting for it", capture.name, pcap_geterr(capture.handle.get()));
    capture.handle.reset();
  }
}

void PcapSource::maintain() {
  const Offloads offloads = Offloads::read();
  const std::string warned = std::exchange(bypass_warning_, "");
  for (Capture& capture : captures_) {
    if (const std::string warning = offloads.bypass_of(capture.index).warning; !warning.empty()) {
      bypass_warning_ = capture.name + ": " + warning;
    }
    if (capture.handle && LinkInfo::has_lost_name(capture.index, capture.name)) {
      spdlog::warn("{} has gone; waiting for it", capture.name);
      capture.handle.reset();
    }
    try {
      if (!capture.handle) {
        open(capture);
        spdlog::info("again watching {}", capture.name);
      }
    } catch (const std::runtime_error& error) {
      spdlog::debug("{}", error.what());
    }
  }
  if (is_bypassed() && bypass_warning_ != warned) {
    spdlog::warn("{}", bypass_warning_);
  }
}

void PcapSource::stop() {
  std::this_thread::sleep_for(3 * kBatchMs * 1ms);  // the kernel hands over its last batch
  poll();
  captures_.clear();
}

void PcapSource::describe(StatsEvent& stats) const {
  stats.datapath = "pcap";
  stats.packets_dropped = dropped_;
  stats.links_attached = static_cast<Count>(
      std::ranges::count_if(captures_, [](const Capture& one) { return one.handle != nullptr; }));
}

}  // namespace mediatap
