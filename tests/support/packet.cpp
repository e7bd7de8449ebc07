#include "support/packet.hpp"

#include <bit>

namespace mediatap::test {

using Inner = Packet::Inner;

Packet Packet::operator/(const Packet& inner) const {
  Packet both = *this;
  both.layers_.insert(both.layers_.end(), inner.layers_.begin(), inner.layers_.end());
  return both;
}

Wire Packet::wire() const {
  Inner inner;
  for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
    inner = (*layer)(inner);
  }
  return inner.bytes;
}

Packet raw(const Wire& bytes, std::uint16_t ethertype, std::uint8_t ip_protocol) {
  return Packet([=](const Inner& inner) {
    return Inner{Wire(bytes).append(inner.bytes), ethertype, ip_protocol};
  });
}

Packet hex(std::string_view digits) {
  std::string packed(digits);
  std::erase(packed, ' ');
  Wire bytes;
  for (std::size_t at = 0; at < packed.size(); at += 2) {
    bytes.u8(std::stoul(packed.substr(at, 2), nullptr, 16));
  }
  return raw(bytes);
}

Packet payload(std::size_t size, std::uint8_t fill) { return raw(Wire().fill(size, fill)); }

Packet ethernet() {
  return Packet([](const Inner& inner) {
    return Inner{Wire().fill(12, 2).u16(inner.ethertype).append(inner.bytes), 0x6558};
  });
}

Packet vlan(std::uint16_t tag_type) {
  return Packet([=](const Inner& inner) {
    return Inner{Wire().u16(100).u16(inner.ethertype).append(inner.bytes), tag_type};
  });
}

Packet ip(const std::string& from, const std::string& to, IpOptions options) {
  return Packet([=](const Inner& inner) {
    const Address source = Address::parse(from).value();
    const Wire addresses = Wire().append(source.bytes()).append(Address::parse(to)->bytes());
    Wire out;
    if (!source.is_ipv4()) {
      out.u32(0x60000000).u16(options.length.value_or(inner.bytes.size()));
      return Inner{out.u8(inner.ip_protocol).u8(options.ttl).append(addresses).append(inner.bytes),
                   0x86dd, 41};
    }
    const std::size_t words = 5 + options.option_words;
    out.u8(0x40 | words).u8(0).u16(options.length.value_or(words * 4 + inner.bytes.size()));
    out.u16(options.id)
        .u16(options.fragment)
        .u8(options.ttl)
        .u8(inner.ip_protocol)
        .u16(0)
        .append(addresses);
    return Inner{out.fill(options.option_words * 4, 1).append(inner.bytes), 0x0800, 4};
  });
}

Packet udp(std::uint16_t from, std::uint16_t to, std::optional<std::uint16_t> length) {
  return Packet([=](const Inner& inner) {
    Wire out = Wire().u16(from).u16(to).u16(length.value_or(8 + inner.bytes.size())).u16(0);
    return Inner{out.append(inner.bytes), 0, 17};
  });
}

Packet tcp(std::uint16_t from, std::uint16_t to, sim::TcpFields fields) {
  Wire header = Wire().u16(from).u16(to).u32(fields.sequence).u32(fields.acknowledged);
  return raw(header.u8(0x50).u8(fields.flags).u16(0xffff).u32(0), 0, 6);
}

Packet rtp(const Rtp& header) {
  const std::size_t words = (header.extensions.size() + 3) / 4;
  Wire out;
  out.u8(0x80 | (words > 0 ? 0x10 : 0) | (header.padded ? 0x20 : 0));
  out.u8(header.type | (header.marker ? 0x80 : 0));
  out.u16(header.sequence).u32(header.timestamp).u32(header.ssrc);
  if (words > 0) {
    out.u16(header.profile).u16(words).append(header.extensions).fill_to(16 + words * 4);
  }
  return raw(out);
}

Packet zoom_data(std::uint16_t sequence, std::uint8_t flags) {
  return raw(Wire().u8(5).u16(sequence).u32(0x00aabbcc).u8(flags));
}

Packet zoom_time_wrapper() { return hex("07 04 00000001 00"); }
Packet zoom_screen_wrapper() { return hex("0d 1234 0001 0000"); }

Packet zoom_audio(Hop hop) {
  return hex("0f 0100fb90 10 11 0407") / raw(Wire().u16(hop.number).u32(hop.clock_ms).fill(4));
}

Packet zoom_video(std::uint16_t frame, std::uint8_t frame_packets, Hop hop) {
  return hex("10 0100fb90 10 18 0c07") /
         raw(Wire().u16(hop.number).u32(hop.clock_ms).fill(6).u16(frame).u8(frame_packets));
}

Packet zoom_video_without_frame_fields() { return hex("10 0100fb90 10 14") / payload(13, 0); }
Packet zoom_screen() { return hex("1e 0100fb90 10 14") / payload(13, 0); }

Packet zoom_filler(std::uint16_t number) {
  return hex("15 01 00000000000000 33 01 0dff") / raw(Wire().u16(number).fill(1000));
}

Packet zoom_probe() { return hex("0001 0018") / payload(16) / hex("0101 0014") / payload(20, '1'); }

Packet stun(std::uint16_t type, std::uint8_t transaction) {
  return Packet([=](const Inner& inner) {
    Wire header = Wire().u16(type).u16(inner.bytes.size()).u32(0x2112a442).fill(12, transaction);
    return Inner{header.append(inner.bytes)};
  });
}

Packet stun_attribute(std::uint16_t type, std::string_view value) {
  return raw(Wire().u16(type).u16(value.size()).text(value).fill(-value.size() % 4));
}

namespace {

/// A header that depends on what it wraps.
Packet wrapper(const std::function<Wire(const Inner&)>& header, std::uint16_t ethertype = 0,
               std::uint8_t ip_protocol = 0) {
  return Packet([=](const Inner& inner) {
    return Inner{header(inner).append(inner.bytes), ethertype, ip_protocol};
  });
}

}  // namespace

Packet turn_channel() {
  return wrapper([](const Inner& inner) { return Wire().u16(0x4001).u16(inner.bytes.size()); });
}

Packet turn_indication(std::uint16_t type) {
  return stun(type) / hex("0012 0008 0001 aaaa bbbbbbbb  8022 0003 616263 00") /
         Packet([](const Inner& inner) {
           Wire data = Wire().u16(0x0013).u16(inner.bytes.size()).append(inner.bytes);
           return Inner{data.fill(-inner.bytes.size() % 4).u16(0x8028).u16(4).u32(0)};
         });
}

Packet microsoft_session() {
  return wrapper(
      [](const Inner& inner) { return Wire().u16(0xff10).u16(8 + inner.bytes.size()).fill(8, 7); });
}

Packet microsoft_turn(std::uint16_t type) {
  return wrapper([=](const Inner& inner) {
           return Wire().u16(type).u16(inner.bytes.size()).fill(16, 9);
         }) /
         hex("000f 0004 72c64bc6  0006 0003 616263") /
         wrapper([](const Inner& inner) { return Wire().u16(0x0013).u16(inner.bytes.size()); });
}

Packet padded_turn_channel() {
  return Packet([](const Inner& inner) {
           return Inner{Wire(inner.bytes).fill(-inner.bytes.size() % 4)};
         }) /
         turn_channel();
}

Packet length_prefix() {
  return wrapper([](const Inner& inner) { return Wire().u16(inner.bytes.size()); });
}

Packet interleaved(std::uint8_t channel) {
  return wrapper(
      [=](const Inner& inner) { return Wire().u8('$').u8(channel).u16(inner.bytes.size()); });
}

Packet gre(std::uint8_t flags) {
  return wrapper(
      [=](const Inner& inner) {
        return Wire().u8(flags).u8(0).u16(inner.ethertype).fill(4 * std::popcount(flags));
      },
      0, 47);
}

Packet gtpu(bool with_extension) {
  return udp(2152, 2152) /
         hex(with_extension ? "34 ff 0000 00000001 0000 00 85 01 1009 00" : "30 ff 0000 00000001");
}

Packet vxlan() { return udp(40000, 4789) / hex("08000000 00006400"); }

Packet geneve(std::size_t option_words) {
  return udp(40000, 6081) / wrapper([=](const Inner& inner) {
           return Wire()
               .u8(option_words)
               .u8(0)
               .u16(inner.ethertype)
               .u32(0x6400)
               .fill(4 * option_words);
         });
}

Packet mpls(bool last) { return raw(Wire().u32(last ? 0x10140 : 0x10040), 0x8847); }

Packet pppoe() {
  return wrapper(
      [](const Inner& inner) {
        return Wire()
            .u32(0x11000001)
            .u16(inner.bytes.size() + 2)
            .u16(inner.ethertype == 0x0800 ? 0x21 : 0x57);
      },
      0x8864);
}

Packet erspan2() { return gre(0x10) / raw(Wire().u16(0x1000).fill(6), 0x88be); }

Packet erspan3(bool with_subheader) {
  return gre(0x10) /
         raw(Wire().u16(0x2000).fill(9).u8(with_subheader ? 1 : 0).fill(with_subheader ? 8 : 0),
             0x22eb);
}

Packet ipv6_extension(std::uint8_t type, std::uint8_t second, const Wire& rest) {
  return wrapper(
      [=](const Inner& inner) { return Wire().u8(inner.ip_protocol).u8(second).append(rest); }, 0,
      type);
}

Packet up(const std::string& to, std::uint16_t port) {
  return ethernet() / ip(kClient, to) / udp(50000, port);
}

Packet down(const std::string& from, std::uint16_t port) {
  return ethernet() / ip(from, kClient) / udp(port, 50000);
}

}  // namespace mediatap::test
