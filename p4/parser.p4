/* From Ethernet to UDP or TCP. Nothing is rejected: what is not understood has no match. */
#pragma once

#include "zoom_parser.p4"

parser PacketParser(packet_in packet, out network_headers_t headers, out zoom_headers_t zoom,
                    out payload_t payload)(bool read_payload) {
  state start {
    payload = {Form.OTHER, 0};
    packet.extract(headers.ethernet);
    transition select(headers.ethernet.type) {
      ETHERTYPE_VLAN: outer_vlan;
      ETHERTYPE_QINQ: outer_vlan;
      ETHERTYPE_QINQ_OLD: outer_vlan;
      ETHERTYPE_IPV4: ipv4;
      ETHERTYPE_IPV6: ipv6;
      default: accept;
    }
  }

  state outer_vlan {
    packet.extract(headers.outer_vlan);
    transition select(headers.outer_vlan.type) {
      ETHERTYPE_VLAN: inner_vlan;
      ETHERTYPE_QINQ: inner_vlan;
      ETHERTYPE_QINQ_OLD: inner_vlan;
      ETHERTYPE_IPV4: ipv4;
      ETHERTYPE_IPV6: ipv6;
      default: accept;
    }
  }

  state inner_vlan {
    packet.extract(headers.inner_vlan);
    transition select(headers.inner_vlan.type) {
      ETHERTYPE_IPV4: ipv4;
      ETHERTYPE_IPV6: ipv6;
      default: accept;
    }
  }

  /* Only without options, and only a datagram's first fragment. */
  state ipv4 {
    packet.extract(headers.ipv4);
    transition select(headers.ipv4.header_words, headers.ipv4.fragment_offset,
                      headers.ipv4.protocol) {
      (5, 0, PROTOCOL_UDP): udp;
      (5, 0, PROTOCOL_TCP): tcp;
      default: accept;
    }
  }

  state ipv6 {
    packet.extract(headers.ipv6);
    transition select(headers.ipv6.protocol) {
      PROTOCOL_UDP: udp;
      PROTOCOL_TCP: tcp;
      default: accept;
    }
  }

  state udp {
    packet.extract(headers.ports);
    packet.extract(headers.udp);
    packet.extract(headers.checksum);
    transition select(read_payload) {
      true: udp_payload;
      false: accept;
    }
  }

  state udp_payload {
    ZoomParser.apply(packet, zoom, payload);
    transition accept;
  }

  state tcp {
    packet.extract(headers.ports);
    packet.extract(headers.tcp);
    packet.extract(headers.checksum);
    transition accept;
  }
}
