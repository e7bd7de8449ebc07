#pragma once

#include <memory>

#include "analysis/measure/signalling/rtsp_dialog.hpp"
#include "analysis/measure/signalling/sip_dialog.hpp"
#include "analysis/measure/signalling/sip_route.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// One conversation as its signalling tells it.
struct Session {
  explicit Session(const mt_record_header& first);

  Text service() const { return sip ? "sip" : "rtsp"; }
  /// What the SDP says of a payload type on its way between these two.
  const SignalledFormat* format_of(std::uint8_t payload_type, const Endpoint& sender,
                                   const Endpoint& receiver) const;
  /// For SIP. These keep the local telephone as the client.
  void follow_route(const mt_record_header& header, const SipMessage& message);
  void set_local_party(Party party);
  /// The SDP gives this host, but never this port of it.
  bool names_other_ports_than(const Endpoint& sender) const;

  mt_flow_key key;  ///< of the signalling
  mt_flow_role role;
  std::unique_ptr<SipDialog> sip;
  SipRoute route;
  RtspDialog rtsp;
  std::vector<MediaLine> lines;  ///< the latest last
  std::uint32_t version = 1;     ///< rises with `lines`
};

}  // namespace mediatap
