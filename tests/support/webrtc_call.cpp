#include "support/webrtc_call.hpp"

#include <fmt/format.h>

#include <random>

namespace mediatap::test {
namespace {

Packet ciphertext(std::size_t size, std::uint32_t seed) {
  std::mt19937 random(seed);
  return raw(Wire().u32(random()).u32(random()).fill_to(size));
}

}  // namespace

void WebRtcCall::run(Duration length) {
  for (const Duration end = now + length; now < end; now += 20ms) {
    while (!due_.empty() && due_.begin()->first <= now) {
      due_.extract(due_.begin()).mapped()();
    }
    const auto ticks = static_cast<std::uint32_t>(now / 20ms * 960);
    pass(true, now, media(true, {0, ticks, 111, false, kClientsVoice}, now, 70));
    pass(false, now, media(false, {0, ticks + 77'000, 111, false, kVoice}, now, 80));
    if (now % 40ms == 0s && !layers.empty()) {
      ++frames;
      for (const std::uint32_t ssrc : layers) {
        send_frame(ssrc);
      }
    }
    if (now % 100ms == 0s) {
      const std::uint8_t format = follows_rfc_8888 ? 11 : 15;
      send_feedback(false, now, format);
      if (client_receives) {
        send_feedback(true, now, format);
      }
    }
    while (!on_the_way_.empty() && on_the_way_.begin()->first < now + 20ms) {
      const auto next = on_the_way_.extract(on_the_way_.begin());
      rig_.send(next.key(), next.mapped());
    }
  }
}

Packet WebRtcCall::media(bool is_up, Rtp header, Duration sent, std::size_t size) {
  const auto add = [&](int id, const Wire& value) {
    if (two_byte_form) {
      header.extensions.u8(first_id + id).u8(value.size()).append(value);
    } else {
      header.extensions.u8((first_id + id) << 4 | (value.size() - 1)).append(value);
    }
  };
  const auto send_time = static_cast<std::uint32_t>(to_seconds(sent) * (1 << 18));
  header.profile = two_byte_form ? 0x1000 : 0xbede;
  if (encrypts_extensions) {
    header.profile = 0xc0de;
  }
  header.sequence = ++sequences_[header.ssrc];
  add(0, Wire().u8(header.type == 111 ? '0' : '1'));  // the name of its media section
  add(1, Wire().u8(send_time >> 16).u16(send_time));
  if (!follows_rfc_8888) {
    add(2, Wire().u16(++transport_numbers_[is_up ? 1 : 0]));
  }
  if (header.type == 111) {
    add(3, Wire().u8(speaks ? 0x80 + 20 + header.sequence % 9 : 127));
  }
  return rtp(header) / ciphertext(size, header.sequence + header.ssrc);
}

void WebRtcCall::send_frame(std::uint32_t ssrc) {
  for (int part = 0; part < 3; ++part) {
    const int number = video_packets_++;
    const std::size_t size = 700 + number % 101;
    Rtp header{0, static_cast<std::uint32_t>(now / 40ms * 3600), 96, part == 2, ssrc};
    const Packet packet = media(false, header, now + part * 1ms, size);
    const bool passes = !lost_before || !lost_before(number);
    if (passes) {
      pass(false, now + part * 1ms, packet);
    }
    if (repairs && (!passes || (lost_beyond && lost_beyond(number)))) {
      header.type = 97;
      header.ssrc = kRepairs;
      due_.emplace(now + 60ms, [this] { send_feedback(true, now, 1); });
      due_.emplace(now + 80ms,
                   [this, header, size] { pass(false, now, media(false, header, now, size + 2)); });
    }
  }
}

void WebRtcCall::send_feedback(bool is_up, Duration sent, std::uint8_t format) {
  pass(is_up, sent,
       raw(Wire().u8(0x80 | format).u8(205).u16(4).u32(is_up ? kClientsVoice : kVoice)) /
           ciphertext(26, sent / 1ms));
}

void WebRtcCall::pass(bool is_up, Duration sent, const Packet& payload) {
  queue_ = is_up ? queue_ : std::max<Duration>(queue_ + queue_growth, 0s);
  const Packet link = is_up ? ip(client_address, far_address) / udp(client_port, 10000)
                            : ip(far_address, client_address) / udp(10000, client_port);
  on_the_way_.emplace(sent + (is_up ? 0s : queue_), ethernet() / link / framing / payload);
}

Fields WebRtcCall::stream(const EventLog& log, std::uint32_t ssrc) {
  return log.all("stream_end", "ssrc", fmt::format("{:#010x}", ssrc)).at(0);
}

}  // namespace mediatap::test
