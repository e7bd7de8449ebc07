/*
 * The short way. Nearly every packet is Ethernet, IP and TCP or UDP, and of a known flow.
 *
 * It asks the same rules as the general way, in another order: the flow first, and then the rest of
 * the headers. A bulk packet is held in a local variable, of which the compiler drops all that the
 * rules do not read. Only a packet that has more to tell is put into the workspace.
 */
#pragma once

#include "mediatap/datapath/count.h"
#include "mediatap/datapath/datagram.h"
#include "mediatap/datapath/parse.h"
#include "mediatap/datapath/sighting.h"
#include "mediatap/datapath/tcp_messages.h"

#define IPV4_WITHOUT_OPTIONS 0x45

/* How far the short way has taken a packet. */
enum progress {
  PROGRESS_NONE,
  PROGRESS_FOUND,   /* it is parsed, and has a flow */
  PROGRESS_COUNTED, /* and only its payload is left to read */
  PROGRESS_DONE,
};

/* Always a constant, so that each gets its own straight code. */
struct dp_plain_form {
  bool is_ipv4;
  enum mt_transport transport;
};

DP_INLINE __u32 plain_ip_size(struct dp_plain_form form) {
  return form.is_ipv4 ? IPV4_SIZE : IPV6_SIZE;
}

/* Sets only the key and the sender. */
DP_INLINE void read_ends(const __u8* ip, struct dp_plain_form form, struct dp_packet* ends) {
  if (form.is_ipv4) {
    read_ipv4_addresses(ip, &ends->key);
  } else {
    read_ipv6_addresses(ip, &ends->key);
  }
  read_ports(ip + plain_ip_size(form), form.transport, &ends->key);
  complete_key(ends);
}

/* The same steps as in parse_packet(), without its loops. */
DP_INLINE enum mt_skip parse_plain(const struct dp_frame* frame, const __u8* ip,
                                   struct dp_plain_form form, const struct dp_packet* ends,
                                   struct dp_packet* packet) {
  const __u32 ip_at = packet->offset + ETHERNET_SIZE;
  packet->offset = ip_at;
  enum mt_skip skip =
      form.is_ipv4 ? read_ipv4_fields(ip, IPV4_SIZE, packet) : read_ipv6_fields(ip, packet);
  if (DP_SELDOM(skip ||
                (skip = form.transport == MT_TCP ? parse_tcp(frame, packet)
                                                 : read_udp(ip + plain_ip_size(form), packet)))) {
    return skip;
  }
  packet->ip_protocol = form.transport;
  packet->layout.ip_at = ip_at;
  packet->layout.transport_at = ip_at + plain_ip_size(form);
  packet->layout.payload_at = packet->offset;
  key_copy(&packet->key, &ends->key);
  packet->sender_end = ends->sender_end;
  return MT_SKIP_NONE;
}

/* The packet has been counted, and reading its payload would come to nothing. */
DP_INLINE bool is_bulk(const struct dp_frame* frame, const struct dp_packet* packet,
                       const struct mt_flow* flow) {
  return packet->ip_protocol == MT_TCP
             ? !flow->framing && !flow->signalling && !tcp_is_sampled(flow, packet)
             : !(dp_settings()->copy_packets & MT_COPY_ALL_UDP) &&
                   !promise_in_frame(frame, packet, MT_FLOW_OTHER);
}

/* For a flow that is no call. It leaves the workspace as it is. */
DP_INLINE enum progress count_routine(const struct dp_frame* frame, struct dp_workspace* work,
                                      struct mt_counters* counters, const __u8* ip,
                                      struct dp_plain_form form, const struct dp_packet* ends,
                                      struct mt_flow* flow) {
  struct dp_packet packet = {};
  packet.time_ns = work->packet.time_ns;
  packet.wire_length = work->packet.wire_length;
  packet.offset = work->packet.offset;
  packet.hook = work->packet.hook;
  packet.uplink = work->packet.uplink;
  packet.has_way = work->packet.has_way;
  if (DP_SELDOM(parse_plain(frame, ip, form, ends, &packet) || opens_connection(&packet) ||
                !is_at_own_hook(flow, &packet) || flow->outside_nat ||
                count_may_report(frame, &packet, flow))) {
    return PROGRESS_FOUND;
  }
  const enum mt_skip skip = count_packet(frame, work, counters, &packet, flow, false);
  count_skip(skip);
  return skip || is_bulk(frame, &packet, flow) ? PROGRESS_DONE : PROGRESS_COUNTED;
}

/* The IP header, with enough behind it for UDP's. Valid until the next dp_frame_at(). */
DP_INLINE const __u8* plain_ip(const struct dp_frame* frame, const struct dp_workspace* work,
                               struct dp_plain_form form) {
  return dp_frame_at(frame, work->packet.offset + ETHERNET_SIZE, plain_ip_size(form) + UDP_SIZE);
}

DP_INLINE enum progress predict_form(const struct dp_frame* frame, struct dp_workspace* work,
                                     struct mt_counters* counters, const __u8* ip,
                                     struct dp_plain_form form, struct mt_flow** found) {
  const __u8* ports = ip + plain_ip_size(form);
  if (DP_SELDOM(form.transport == MT_UDP && may_be_tunnel(be16(ports), be16(ports + 2)))) {
    return PROGRESS_NONE;
  }
  struct dp_packet ends = {};
  ends.uplink = work->packet.uplink;
  read_ends(ip, form, &ends);
  struct mt_flow_key key; /* a helper takes its address, which would pin `ends` in memory */
  key_copy(&key, &ends.key);
  struct mt_flow* flow = dp_flow_find(&key);
  if (DP_SELDOM(!flow)) {
    return PROGRESS_NONE;
  }
  *found = flow;
  DP_FORGET();
  enum progress progress = PROGRESS_FOUND;
  if (flow->role.kind == MT_FLOW_OTHER) {
    progress = count_routine(frame, work, counters, ip, form, &ends, flow);
    ip = progress == PROGRESS_DONE ? DP_NULL : plain_ip(frame, work, form);
    if (!ip) {
      return PROGRESS_DONE;
    }
  }
  note_frame(&work->packet);
  const enum mt_skip skip = parse_plain(frame, ip, form, &ends, &work->packet);
  count_skip(skip);
  return skip ? PROGRESS_DONE : progress;
}

DP_INLINE enum progress predict_transport(const struct dp_frame* frame, struct dp_workspace* work,
                                          struct mt_counters* counters, const __u8* ip,
                                          bool is_ipv4, struct mt_flow** found) {
  const struct dp_plain_form tcp = {is_ipv4, MT_TCP};
  const struct dp_plain_form udp = {is_ipv4, MT_UDP};
  const __u8 protocol = ip[is_ipv4 ? IPV4_PROTOCOL_AT : IPV6_NEXT_HEADER_AT];
  return protocol == MT_UDP   ? predict_form(frame, work, counters, ip, udp, found)
         : protocol == MT_TCP ? predict_form(frame, work, counters, ip, tcp, found)
                              : PROGRESS_NONE;
}

/* Unless there is no progress, it sets `found` to the packet's flow. */
DP_INLINE enum progress predict(const struct dp_frame* frame, struct dp_workspace* work,
                                struct mt_counters* counters, struct mt_flow** found) {
  const __u8* start =
      dp_settings()->predicts && work->packet.protocol == ETHERTYPE_ETHERNET
          ? dp_frame_at(frame, work->packet.offset, ETHERNET_SIZE + IPV4_SIZE + UDP_SIZE)
          : DP_NULL;
  if (DP_SELDOM(!start)) {
    return PROGRESS_NONE;
  }
  const __u8* ip = start + ETHERNET_SIZE;
  if (be16(ip - 2) == ETHERTYPE_IPV4) {
    return DP_SELDOM(ip[0] != IPV4_WITHOUT_OPTIONS || is_later_fragment(ip))
               ? PROGRESS_NONE
               : predict_transport(frame, work, counters, ip, true, found);
  }
  const struct dp_plain_form ipv6 = {false, MT_UDP};
  ip = be16(ip - 2) == ETHERTYPE_IPV6 ? plain_ip(frame, work, ipv6) : DP_NULL;
  return ip ? predict_transport(frame, work, counters, ip, false, found) : PROGRESS_NONE;
}
