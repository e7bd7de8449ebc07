#pragma once

#include "capture/live/attachment.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

/// A program as the filter of a packet socket, for kernels without TCX.
///
/// It sees both directions where tcpdump does, and keeps nothing, so no packet reaches the agent.
/// It needs no qdisc, and so is in no shaper's way, and it ends with its process.
class PacketTap final : public Attachment {
 public:
  /// Whether this process may open packet sockets, which takes CAP_NET_RAW.
  static bool is_allowed();

  /// Throws std::system_error.
  PacketTap(int program, unsigned interface_index);

  std::string_view mechanism() const override { return "packet socket"; }
  bool is_in_place() const override;
  std::string_view weakness() const override { return {}; }

 private:
  Descriptor socket_;
};

}  // namespace mediatap
