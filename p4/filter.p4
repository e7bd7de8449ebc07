/* Whether a packet is Zoom's: the rules of datapath/zoom_detect.h, as tables. */
#pragma once

#include "state.p4"

enum bit<2> Port { OTHER = 0, MEDIA = 1, STUN = 2, TLS = 3 }

/* Looks up one end of a packet. */
control End(in bool is_ipv4, in bit<32> ipv4, in bit<128> ipv6, in bit<16> port,
            out bit<8> is_listed, out Port kind, out bit<32> crc) {
  action listed() { is_listed = 1; }
  action unlisted() { is_listed = 0; }
  action set_kind(Port value) { kind = value; }

  table zoom_ipv4 {
    key = { ipv4: lpm @name("address"); }
    actions = { listed; @defaultonly unlisted; }
    const default_action = unlisted;
    size = SWITCH_IPV4_NETWORKS;
  }

  table zoom_ipv6 {
    key = { ipv6: lpm @name("address"); }
    actions = { listed; @defaultonly unlisted; }
    const default_action = unlisted;
    size = SWITCH_IPV6_NETWORKS;
  }

  table zoom_ports {
    key = { port: range; }
    actions = { set_kind; }
    const entries = {
      ZOOM_MEDIA_PORT_FIRST .. ZOOM_MEDIA_PORT_LAST: set_kind(Port.MEDIA);
      ZOOM_STUN_PORT_FIRST .. ZOOM_STUN_PORT_LAST: set_kind(Port.STUN);
      ZOOM_CONTROL_PORT .. ZOOM_CONTROL_PORT: set_kind(Port.TLS);
    }
    const default_action = set_kind(Port.OTHER);
  }

  apply {
    zoom_ports.apply();
    if (is_ipv4) {
      zoom_ipv4.apply();
    } else {
      zoom_ipv6.apply();
    }
    if (is_ipv4) {
      Ipv4Crc.apply(ipv4, port, crc);
    } else {
      Ipv6Crc.apply(ipv6, port, crc);
    }
  }
}

/* `match` is NONE if it is to be dropped. */
control Filter(in headers_t headers, in payload_t payload, in ticks_t now, out listed_t listed,
               out end_t from, out end_t to, out Match match) {
  End() source;
  End() destination;
  /* A packet can read only one entry of a register, so each of its ends has a copy to look in. */
  Probes() probed_sources;
  Probes() probed_destinations;
  /* A flow is in two slots, and is forgotten only if others take both. */
  FlowWay() flows_a;
  FlowWay() flows_b;

  Port from_port;
  Port to_port;
  Access probes;
  Access flows;
  ticks_t deadline;
  bit<32> flow;

  action expect_peers_for(ticks_t ticks) { deadline = now + ticks; }

  table p2p {
    actions = { expect_peers_for; }
    default_action = expect_peers_for(0);
    size = 1;
  }

  action decide(Match kind, Access on_probes, Access on_flows) {
    match = kind;
    probes = on_probes;
    flows = on_flows;
  }

  action stateless(Match kind) { decide(kind, Access.NONE, Access.NONE); }
  action remember(Match kind) { decide(kind, Access.NONE, Access.WRITE); }
  /* The packet passes only if its flow is remembered. */
  action follow(Match kind) { decide(kind, Access.NONE, Access.READ); }
  action probe(Access on_flows) { decide(Match.STUN, Access.WRITE, on_flows); }
  action if_probed() { decide(Match.PEER, Access.READ, Access.READ); }

  /* A sum is the same both ways. An XOR would be too, but also for many flows of neighbours. */
  action name_flow() { flow = from.crc + to.crc; }

  /* The first row that fits decides. */
  table rules {
    key = {
      headers.network.ports.isValid(): ternary;
      headers.network.udp.isValid(): ternary;
      listed.source: ternary;
      from_port: ternary;
      listed.destination: ternary;
      to_port: ternary;
      payload.form: ternary;
      payload.likely: ternary;
      headers.zoom.rtp.isValid(): ternary;
    }
    actions = { stateless; remember; follow; probe; if_probed; }
    const entries = {
      (false, _,     _, _,          _, _,          _,            _, _   ): stateless(Match.NONE);

      /* By the list. UDP to other ports, such as QUIC to 443, is not a meeting's media. */
      (_,     true,  1, Port.MEDIA, _, _,          _,            _, _   ): stateless(Match.SERVER);
      (_,     true,  _, _,          1, Port.MEDIA, _,            _, _   ): stateless(Match.SERVER);
      (_,     true,  _, _,          1, Port.STUN,  _,            _, _   ): probe(Access.NONE);
      (_,     true,  1, Port.STUN,  _, _,          _,            _, _   ): stateless(Match.STUN);
      (_,     false, 1, Port.TLS,   _, _,          _,            _, _   ): stateless(Match.TCP);
      (_,     false, _, _,          1, Port.TLS,   _,            _, _   ): stateless(Match.TCP);
      (_,     false, 1, Port.MEDIA, _, _,          _,            _, _   ): stateless(Match.TCP);
      (_,     false, _, _,          1, Port.MEDIA, _,            _, _   ): stateless(Match.TCP);
      (_,     false, _, _,          _, _,          _,            _, _   ): stateless(Match.NONE);

      /* By the format. RTP is proof on any port; on Zoom's own, pings and rate control are too. */
      (_,     _,     _, _,          _, Port.STUN,  Form.PROBE,   _, _   ): probe(Access.WRITE);
      (_,     _,     _, _,          _, _,          Form.DATA,    _, true): remember(Match.UNLISTED);
      (_,     _,     _, Port.MEDIA, _, _,          Form.DATA,    1, _   ): remember(Match.UNLISTED);
      (_,     _,     _, _,          _, Port.MEDIA, Form.DATA,    1, _   ): remember(Match.UNLISTED);
      (_,     _,     _, Port.MEDIA, _, _,          Form.PING,    _, _   ): remember(Match.UNLISTED);
      (_,     _,     _, _,          _, Port.MEDIA, Form.PING,    _, _   ): remember(Match.UNLISTED);
      (_,     _,     _, _,          _, _,          Form.MESSAGE, _, true): remember(Match.PEER);

      /* By what came before. */
      (_,     _,     _, _,          _, _,          Form.MESSAGE, _, _   ): if_probed();
      (_,     _,     _, Port.STUN,  _, _,          _,            _, _   ): follow(Match.STUN);
      (_,     _,     _, _,          _, Port.STUN,  _,            _, _   ): follow(Match.STUN);
    }
    const default_action = follow(Match.UNLISTED);
  }

  apply {
    from.port = headers.network.ports.source;
    to.port = headers.network.ports.destination;
    source.apply(headers.network.ipv4.isValid(), headers.network.ipv4.source,
                 headers.network.ipv6.source, from.port, listed.source, from_port, from.crc);
    destination.apply(headers.network.ipv4.isValid(), headers.network.ipv4.destination,
                      headers.network.ipv6.destination, to.port, listed.destination, to_port,
                      to.crc);
    p2p.apply();
    name_flow();
    rules.apply();

    end_t second = to;
    if (probes == Access.WRITE) {
      second = from;
    }
    probe_t by_source = {false, false};
    probe_t by_destination = {false, false};
    probed_sources.apply(probes, from, now, deadline, by_source);
    probed_destinations.apply(probes, second, now, deadline, by_destination);
    if ((by_source.same_end && by_source.in_time) ||
        (by_destination.same_end && by_destination.in_time)) {
      flows = Access.WRITE;
    }

    bool in_a = false;
    bool in_b = false;
    flows_a.apply(flows, flow[FLOW_SLOT_BITS - 1:0], flow, now, in_a);
    flows_b.apply(flows, flow[FLOW_SLOT_BITS + 15:16], flow, now, in_b);
    if (flows == Access.READ && !in_a && !in_b) {
      match = Match.NONE;
    }
  }
}
