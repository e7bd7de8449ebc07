#include "support/sip_text.hpp"

#include <fmt/core.h>

namespace mediatap::test {

std::string SipText::request(const std::string& method, const std::string& sdp) const {
  return method + " " + uri + " SIP/2.0\r\n" +
         rest(method, is_in_dialog || method == "ACK" || method == "BYE", sdp);
}

std::string SipText::response(int status, const std::string& method, const std::string& sdp) const {
  return fmt::format("SIP/2.0 {} {}\r\n", status, phrase) + rest(method, status > 100, sdp);
}

std::string SipText::rest(const std::string& method, bool has_to_tag,
                          const std::string& sdp) const {
  const std::string caller = "\"A\" <sip:+1-555-0100:hunter2@example.org>;tag=a";
  const std::string callee =
      std::string("<sip:5550199@example.org>") + (has_to_tag ? ";tag=b" : "");
  return fmt::format(
      "Via: SIP/2.0/UDP example.org;branch=z9hG4bK{}.{}\r\nFrom: {}\r\nTo: {}\r\nCall-ID: {}\r\n"
      "CSeq: {} {}\r\n{}{}Content-Length: {}\r\n\r\n{}",
      branch, sequence, is_callees ? callee : caller, is_callees ? caller : callee, call_id,
      sequence, method, extra_headers, sdp.empty() ? "" : "Content-Type: application/sdp\r\n",
      sdp.size(), sdp);
}

std::string sdp(const std::string& address, int port, const std::string& attributes) {
  return fmt::format(
      "v=0\r\no=- 1 1 IN IP4 {0}\r\ns=-\r\nc=IN IP4 {0}\r\nt=0 0\r\n"
      "m=audio {1} RTP/AVP 0 8 96\r\n{2}",
      address, port, attributes);
}

Packet text(const std::string& characters) { return raw(Wire().text(characters)); }

Packet sip_up(const std::string& message) {
  return ethernet() / ip(kClient, kUnlisted) / udp(41'000, 7777) / text(message);
}

Packet sip_down(const std::string& message) {
  return ethernet() / ip(kUnlisted, kClient) / udp(7777, 41'000) / text(message);
}

}  // namespace mediatap::test
