#include "support/phone_call.hpp"

#include <utility>

namespace mediatap::test {
namespace {

std::uint32_t in_ntp_units(Duration time) {
  return static_cast<std::uint32_t>(to_seconds(time) * 65536);
}

bool holds(const std::function<bool(int)>& test, int number) { return test && test(number); }

}  // namespace

PhoneCall::PhoneCall(Rig& rig, std::uint16_t port_offset)
    : client{kClient,
             static_cast<std::uint16_t>(20000 + port_offset),
             static_cast<std::uint16_t>(20001 + port_offset),
             {1000, 5000, 0, false, 0xaaaa}},
      far{kUnlisted,
          static_cast<std::uint16_t>(30000 + port_offset),
          static_cast<std::uint16_t>(30001 + port_offset),
          {40000, 900'000, 0, false, 0xbbbb}},
      rig_(rig) {}

void PhoneCall::run(Duration length) {
  for (const Duration end = now + length; now < end; now += 20ms) {
    speak(client);
    speak(far);
    while (!delayed_.empty() && delayed_.begin()->first <= now) {
      pass(delayed_.extract(delayed_.begin()).mapped());
    }
    if (now % 4s == 1100ms) {
      report(client);
    } else if (now % 4s == 2340ms) {
      report(far);
    }
  }
}

void PhoneCall::send(const End& from, std::uint16_t from_port, std::uint16_t to_port,
                     const Packet& payload) {
  pass({&from == &client, from_port, to_port, payload});
}

void PhoneCall::pass(const Datagram& one) {
  if (route) {
    return route(one);
  }
  const End& from = one.is_up ? client : far;
  rig_.send(now, ethernet() / ip(from.address, other(from).address) /
                     udp(one.from_port, one.to_port) / one.payload);
}

void PhoneCall::speak(End& end) {
  const Rtp header = end.header;
  end.header.timestamp += 160;
  if (!end.talks) {
    return;
  }
  ++end.header.sequence;
  const int number = end.sent++;
  const bool passes = !holds(end.lost_before, number);
  if (passes && !holds(end.uncaptured, number)) {
    const End& to = other(end);
    delayed_.emplace(now + (end.delay ? end.delay(number) : 0s),
                     Datagram{&end == &client, end.port, to.port,
                              rtp(header) / payload(end.payload_size), number});
  }
  if (!passes || holds(end.lost_beyond, number)) {
    return;
  }
  // As a simple receiver counts: whatever was skipped is lost.
  const auto ahead = static_cast<std::int16_t>(header.sequence - end.highest);
  if (std::exchange(end.heard_ssrc, header.ssrc) != header.ssrc) {
    end.highest = header.sequence;
    end.lost = 0;
  } else if (ahead > 0) {
    end.highest += ahead;
    end.lost += ahead - 1;
  }
}

void PhoneCall::report(End& end) {
  if (!end.reports) {
    return;
  }
  const End& heard = other(end);
  // The two ends are 10 ms from the monitor, and back.
  Block block{heard.heard_ssrc,  heard.lost,
              heard.highest,     8,
              heard.last_report, in_ntp_units(now - heard.last_report_time - 10ms)};
  const bool has_block = heard.heard_ssrc != 0 && (!end.misreport || end.misreport(block));
  end.last_report = in_ntp_units(now);
  end.last_report_time = now;
  Wire packet = Wire().u8(has_block ? 0x81 : 0x80).u8(200).u16(has_block ? 12 : 6);
  packet.u32(end.header.ssrc).u16(0).u32(end.last_report).u16(0).u32(0).u32(end.sent).u32(0);
  if (has_block) {
    packet.u32(block.ssrc).u32(block.lost & 0xffffff).u32(block.highest).u32(block.jitter);
    packet.u32(block.last_report).u32(block.held);
  }
  send(end, end.report_port, heard.report_port, raw(packet));
}

void PhoneCall::say_goodbye(End& end) {
  send(end, end.report_port, other(end).report_port,
       hex("81 cb 0001") / raw(Wire().u32(end.header.ssrc)));
  end.talks = end.reports = false;
}

std::vector<std::string> alerts_of(const EventLog& log) {
  std::vector<std::string> names;
  for (const Fields& alert : log.all("alert", "state", "start")) {
    names.push_back(alert.text("problem") + "/" + alert.text("side"));
  }
  return names;
}

}  // namespace mediatap::test
