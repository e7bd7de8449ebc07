#include <fmt/ranges.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/utsname.h>

#include <cerrno>
#include <fstream>
#include <set>

#include "analysis/analyzer.hpp"
#include "capture/datapath/privileges.hpp"
#include "capture/live/clsact_filter.hpp"
#include "capture/live/fallback.hpp"
#include "capture/live/packet_tap.hpp"
#include "capture/live/site_layout.hpp"
#include "capture/live/traffic_control.hpp"
#include "capture/live/watched_links.hpp"
#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/usage/command_line.hpp"
#include "mediatap/descriptor.hpp"
#include "output/text/escape.hpp"

namespace mediatap {
namespace {

class Findings {
 public:
  void fine(const std::string& text) { print("ok", text); }
  void note(const std::string& text) { print("note", text); }
  void problem(const std::string& text) {
    print("PROBLEM", text);
    healthy_ = false;
  }
  bool is_healthy() const { return healthy_; }

 private:
  static void print(std::string_view mark, const std::string& text) {
    fmt::print("{:8} {}\n", mark, for_terminal(text));
  }

  bool healthy_ = true;
};

std::string first_word_of(const std::string& path) {
  std::string word;
  std::ifstream(path) >> word;
  return word;
}

/// Loads the programs, and attaches nothing.
void check_host(Findings& findings, bool needs_bpf) {
  utsname system{};
  uname(&system);
  findings.fine(fmt::format("Linux {}", system.release));
  if (!needs_bpf) {
    return;
  }
  if (std::string_view(system.version).find("PREEMPT_RT") != std::string_view::npos) {
    findings.note(
        "some real-time kernels can interrupt the BPF programs, which garbles counts; use "
        "--datapath pcap");
  }
  if (first_word_of("/proc/sys/net/core/bpf_jit_enable") == "0") {
    findings.note("BPF is interpreted, which is slow; run sysctl net.core.bpf_jit_enable=1");
  }
  try {
    DiscardEvents sink;
    Analyzer analyzer(sink);
    const KernelDatapath datapath({.max_flows = 8, .max_streams = 1, .ring_bytes = 1 << 16},
                                  analyzer, KernelDatapath::Live{});
    findings.fine("privileges are sufficient, and the kernel accepts the BPF programs");
    if (kernel_demands_alignment()) {
      findings.note("this kernel refuses unaligned reads, so slower programs that avoid them run");
    }
  } catch (const std::exception& error) {
    findings.problem(
        fmt::format("{}. Or use --datapath pcap, which needs only CAP_NET_RAW.", error.what()));
  }
}

void check_fallback(Findings& findings, const LinkInfo& link, const WatchOptions& options) {
  const Fallback fallback =
      choose_fallback(options, ingress_qdisc(link.index), PacketTap::is_allowed());
  const std::string finding = fmt::format("{}: {}", link.name, fallback.explanation);
  if (fallback.kind == Fallback::Kind::kNone) {
    findings.problem(finding);
  } else {
    findings.note(finding);
  }
  if (has_empty_clsact(link.index)) {
    findings.note(fmt::format(
        "{0}: SQM cannot start beside its empty clsact qdisc; run tc qdisc del dev {0} clsact",
        link.name));
  }
}

void check_attachments(Findings& findings, const LinkInfo& link, const WatchOptions& options) {
  const std::string qdisc = ingress_qdisc(link.index);
  const auto tcx = count_tcx_programs(link.index);
  std::size_t others = tcx.value_or(0) + filters_of(link.index, Way::kArriving).size();
  others += qdisc == "clsact" ? filters_of(link.index, Way::kLeaving).size() : 0;
  if (others > 0) {
    findings.note(fmt::format(
        "{}: {} TC programs or filters are attached; they stay, and still run", link.name, others));
  }
  if (link.has_xdp_program && options.hook == "xdp") {
    findings.problem(link.name + ": another XDP program is attached; use --hook tc");
  } else if (link.has_xdp_program) {
    findings.note(link.name +
                  ": an XDP program is attached; what it drops or redirects is not seen");
  }
  // Without the privileges, TCX cannot be asked about.
  if (!tcx && missing_bpf_capabilities().empty()) {
    check_fallback(findings, link, options);
  }
}

void check_link(Findings& findings, const LinkInfo& link, const WatchOptions& options) {
  const HookChoice choice = choose_hook(link, options);
  findings.fine(fmt::format("{}: driver {}, MTU {}, GRO {}; arriving packets take {} ({})",
                            link.name, link.driver.empty() ? "unknown" : link.driver, link.mtu,
                            link.gro ? "on" : "off", choice.hook == Hook::kXdp ? "XDP" : "TC",
                            choice.reason));
  if (!link.up) {
    findings.note(fmt::format("{0} is down; run ip link set {0} up", link.name));
  }
  if (link.lro) {
    findings.note(fmt::format(
        "{0}: LRO merges packets without saying how many; run ethtool -K {0} lro off", link.name));
  }
  if (choice.hook == Hook::kXdp && !options.mirror) {
    findings.note(link.name +
                  ": XDP can interrupt the link and turn its offloads off; --hook tc does neither");
  }
  if (const auto [warning, ports] = Offloads::read().bypass_of(link.index); !ports.empty()) {
    findings.note(fmt::format("{}: a flowtable forwards past it, so its ports are watched: {}",
                              link.name, fmt::join(ports, ", ")));
  } else if (!warning.empty() && options.interfaces.empty()) {
    findings.note(link.name + ": " + warning);
  } else if (!warning.empty()) {
    findings.problem(link.name + ": " + warning);
  }
  check_attachments(findings, link, options);
}

/// True if the kernel does not say.
bool has_ipv4_address(const std::string& name) {
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  const Descriptor socket(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return ioctl(socket.get(), SIOCGIFADDR, &request) == 0 || errno != EADDRNOTAVAIL;
}

void check_placement(Findings& findings, const WatchOptions& options) {
  std::set names(options.interfaces.begin(), options.interfaces.end());
  std::erase_if(names,
                [&](const auto& name) { return std::ranges::count(options.uplinks, name) > 0; });
  if (names.size() < 2 || options.mirror || first_word_of("/proc/sys/net/ipv4/ip_forward") != "1") {
    return;
  }
  findings.note(
      "if there is NAT between these links, each flow takes two entries, and a bulk flow whose "
      "client is unclear may count twice; name the outside link with --wan, or watch only the "
      "inside one");
  // The kernel names only the topmost device as the one that a forwarded packet came in by.
  for (const std::string& name : names) {
    if (!has_ipv4_address(name)) {
      findings.note(name +
                    " has no IPv4 address; with NAT, watch the bridge, VLAN or PPP device on top "
                    "of it, or calls count twice");
    }
  }
}

std::vector<std::string> texts_of(const std::vector<Prefix>& networks) {
  std::vector<std::string> texts(networks.size());
  std::ranges::transform(networks, texts.begin(), &Prefix::to_string);
  return texts;
}

void propose_configuration(Findings& findings) {
  const SiteLayout layout = SiteLayout::read();
  if (layout.inside_links.empty()) {
    return findings.note("this host has no routes to propose a configuration from");
  }
  if (!layout.routed_networks.empty()) {
    findings.note(
        fmt::format("another router leads to {}; move any that is across a VPN to remote-networks",
                    fmt::join(texts_of(layout.routed_networks), ", ")));
  }
  const auto print = [](Text key, const std::vector<std::string>& values) {
    if (!values.empty()) {
      fmt::print("{}\n", for_terminal(fmt::format("{} = {}", key, fmt::join(values, ", "))));
    }
  };
  fmt::print("\n# For mediatap.conf, from this host's routes:\n");
  print("local-networks", texts_of(layout.local_networks));
  print("remote-networks", texts_of(layout.remote_networks));
  fmt::print("[monitor]\n");
  print("interface", layout.inside_links);
  print("wan", layout.uplinks);
}

/// Reads it, and the files that it names, as the service would. Returns whether that needs BPF.
bool check_configuration(Findings& findings, const Options& doctors) {
  try {
    const Options options =
        parse_command_line({"monitor", "--config", doctors.config_file}).value();
    options.measure.datapath();
    options.analysis();
    options.privacy.key();
    DiscardEvents nowhere;
    const ClientNames names(options.privacy, nowhere);
    findings.fine(doctors.config_file + " and the files that it names can be read");
    if (doctors.link.watch.interfaces.empty()) {
      findings.note(doctors.config_file + " names no interface; the service needs one");
    }
    return options.link.datapath != "pcap";
  } catch (const std::exception& error) {
    findings.problem(error.what());
    return true;
  }
}

}  // namespace

int run_doctor(const Options& options) {
  const WatchOptions& watch = options.link.watch;
  Findings findings;
  check_host(findings, options.config_file.empty() || check_configuration(findings, options));
  std::vector<std::string> names =
      watch.interfaces.empty() ? LinkInfo::all_names() : watch.interfaces;
  std::ranges::copy_if(watch.uplinks, std::back_inserter(names), [known = names](const auto& name) {
    return std::ranges::count(known, name) == 0;
  });
  for (const std::string& name : names) {
    try {
      check_link(findings, LinkInfo::require(name), watch);
    } catch (const std::exception& error) {
      findings.problem(error.what());
    }
  }
  check_placement(findings, watch);
  propose_configuration(findings);
  return findings.is_healthy() ? 0 : 1;
}

}  // namespace mediatap
