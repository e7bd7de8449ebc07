#pragma once

#include "support/sip_text.hpp"

namespace mediatap::test {

/// One dialog between the client and the far end, message by message.
class Sip : public testing::Test {
 protected:
  void up(const std::string& message, Duration after = 10ms) {
    rig.send(media.now += after, sip_up(message));
  }
  void down(const std::string& message, Duration after = 10ms) {
    rig.send(media.now += after, sip_down(message));
  }
  void connect(const std::string& attributes = "") {
    up(sip.request("INVITE", sdp(offered, media.client.port, attributes)));
    down(sip.response(180), 500ms);
    down(sip.response(200, "INVITE", sdp(kUnlisted, media.far.port, attributes)), 1500ms);
    up(sip.request("ACK"));
  }
  void invite_again(const std::string& offer, const std::string& answer, int status = 200) {
    ++sip.sequence;
    sip.is_in_dialog = true;
    up(sip.request("INVITE", sdp(kClient, media.client.port, offer)));
    down(sip.response(status, "INVITE",
                      status == 200 ? sdp(kUnlisted, media.far.port, answer) : ""));
  }
  void hang_up() {
    ++sip.sequence;
    up(sip.request("BYE"));
    down(sip.response(200, "BYE"));
  }
  /// Other traffic keeps the clock running.
  void wait(Duration length) {
    for (const Duration end = media.now + length; media.now < end;) {
      rig.send(media.now += 1s, ethernet() / payload(46));
    }
  }
  Fields the_call() { return (log = rig.finish()).only("call_end"); }

  Rig rig{Build::kUser, default_options(), {.identities = true}};
  PhoneCall media{rig};
  SipText sip;
  std::string offered = kClient;
  EventLog log;
};

}  // namespace mediatap::test
