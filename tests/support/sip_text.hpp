#pragma once

#include <string>

#include "support/phone_call.hpp"

namespace mediatap::test {

/// Writes the messages of one SIP dialog, in which the caller asks unless `is_callees`.
struct SipText {
  std::string request(const std::string& method, const std::string& sdp = "") const;
  std::string response(int status, const std::string& method = "INVITE",
                       const std::string& sdp = "") const;

  std::string call_id = "a84b4c76e66710@example.org";
  int sequence = 1;
  std::string branch = "1";
  bool is_in_dialog = false;
  bool is_callees = false;
  std::string extra_headers;
  std::string uri = "sip:5550199@example.org";
  std::string phrase = "Words";

 private:
  std::string rest(const std::string& method, bool has_to_tag, const std::string& sdp) const;
};

/// One voice section. `attributes` are whole lines.
std::string sdp(const std::string& address, int port, const std::string& attributes = "");

Packet text(const std::string& characters);
/// UDP between the client and the far end, on ports that are not SIP's own.
Packet sip_up(const std::string& message);
Packet sip_down(const std::string& message);

}  // namespace mediatap::test
