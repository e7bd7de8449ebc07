#include "support/site_rig.hpp"

namespace mediatap::test {
namespace {

const Prefix kBranch = Prefix::parse("10.0.0.128/25");

DatapathOptions site_networks() {
  DatapathOptions options = default_options();
  options.local_networks = NetworkList({Prefix::parse("10.0.0.0/24")});
  options.remote_networks = NetworkList({kBranch});
  return options;
}

}  // namespace

SiteRig::SiteRig(bool has_uplinks, Build build)
    : Rig(build, site_networks(),
          {.identities = true,
           .uplinks =
               has_uplinks ? std::vector<std::string>{"wan0", "wan1"} : std::vector<std::string>(),
           .is_remote = [](const Address& address) { return kBranch.contains(address); }}) {}

void SiteRig::show(Duration time, const Endpoint& from, const Endpoint& to, const Packet& payload,
                   UplinkNumber uplink) {
  const Wire wire =
      (ethernet() / ip(from.ip.to_string(), to.ip.to_string()) / udp(from.port, to.port) / payload)
          .wire();
  Frame frame = ethernet_frame(kStart + time, wire.bytes());
  frame.uplink = uplink;
  send(frame);
}

void SiteRig::show_sip(Duration time, const std::string& from, const std::string& to,
                       const std::string& message, UplinkNumber uplink) {
  show(time, at(from, 5060), at(to, 5060), text(message), uplink);
}

std::string blame_of(const Fields& call) {
  return call.text("verdict") == "good"
             ? "good"
             : call.text("problem") + "/" + call.text("side") + "/" + call.text("place");
}

}  // namespace mediatap::test
