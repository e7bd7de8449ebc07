#include "analysis/measure/signalling/rtsp_dialog.hpp"

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostSetups = 8;

/// "RTP/AVP;unicast;client_port=4588-4589;server_port=6256-6257".
std::vector<Endpoint> endpoints_of(Text transport, const Endpoint& server, const Endpoint& client) {
  std::vector<Endpoint> endpoints;
  Address destination = client.ip;
  Maybe<std::uint16_t> port;
  while (!transport.empty()) {
    Text value = trimmed(take_until(transport, ';'));
    const Text name = take_until(value, '=');
    if (name == "interleaved") {
      return {client};
    }
    if (name == "client_port" || name == "port") {
      port = number_in<std::uint16_t>(value);
    } else if (name == "destination") {
      destination = Address::parse(value).value_or(destination);
    } else if (name == "server_port" && endpoints.empty()) {
      endpoints.emplace_back(server.ip, number_in<std::uint16_t>(value).value_or(0));
    }
  }
  if (port) {
    endpoints.emplace(endpoints.begin(), destination, *port);
    endpoints.emplace_back(client.ip, *port);  // where a NAT has rewritten the other
  }
  return endpoints;
}

}  // namespace

std::vector<MediaLine> RtspDialog::add(Text message, const Endpoint& sender,
                                       const Endpoint& receiver) {
  if (const auto body = body_start(message);
      body && is_word(header_in(message, "content-type").substr(0, 15), "application/sdp")) {
    tracks_ = parse_sdp(message.substr(*body));
    setups_.clear();
    for (MediaLine& track : tracks_) {
      track.endpoints.clear();
    }
    return tracks_;
  }
  const std::uint32_t sequence = number_in<std::uint32_t>(header_in(message, "cseq")).value_or(0);
  Text rest = message;
  const Text first = take_word(rest);
  const Text second = take_word(rest);
  if (first == "SETUP" && setups_.size() < kMostSetups) {
    const auto track = std::ranges::find_if(tracks_, [&](const MediaLine& one) {
      return tracks_.size() == 1 || (!one.control.empty() && second.ends_with(one.control));
    });
    setups_.emplace_back(sequence, track - tracks_.begin());
  }
  const Text transport = header_in(message, "transport");
  if (first != "RTSP/1.0" || second != "200" || transport.empty()) {
    return {};
  }
  MediaLine line;
  for (const auto& [asked, track] : setups_) {
    line = asked == sequence && track < tracks_.size() ? tracks_[track] : line;
  }
  std::erase_if(setups_, [=](const auto& setup) { return setup.first == sequence; });
  line.endpoints = endpoints_of(transport, sender, receiver);
  return {line};
}

}  // namespace mediatap
