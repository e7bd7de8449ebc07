#include "capture/live/fallback.hpp"

namespace mediatap {

/// TC sees leaving packets only in a clsact qdisc. SQM needs an ingress qdisc in the same place,
/// and fails if that is taken. Nothing says whether it will start later, so the place is left free.
Fallback choose_fallback(const WatchOptions& options, std::string_view ingress_qdisc,
                         bool may_tap) {
  using enum Fallback::Kind;
  if (options.mirror) {
    return {kClsact,
            "this kernel has no TCX, so TC uses a clsact filter; after a crash it stays until the "
            "next start, or mediatap cleanup"};
  }
  if (ingress_qdisc == "ingress") {
    return may_tap ? Fallback{kPacketTap,
                              "this kernel has no TCX, and an ingress qdisc such as SQM's leaves "
                              "no room for clsact, so a packet socket is used"}
                   : Fallback{kNone,
                              "this kernel has no TCX, and an ingress qdisc such as SQM's leaves "
                              "no room for clsact; grant CAP_NET_RAW, for a packet socket"};
  }
  if (!may_tap) {
    return {kClsact,
            "this kernel has no TCX, so a clsact qdisc is used, beside which SQM cannot start; "
            "grant CAP_NET_RAW, for a packet socket",
            true};
  }
  if (options.hook == "clsact") {
    return {kClsact,
            "this kernel has no TCX, so a clsact qdisc is used as asked; SQM cannot start beside "
            "it",
            true};
  }
  return {kPacketTap,
          "this kernel has no TCX, so a packet socket is used, which leaves room for SQM; on a "
          "link that is never shaped, --hook clsact is faster"};
}

}  // namespace mediatap
