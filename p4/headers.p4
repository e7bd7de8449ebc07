/* Headers, and what the switch notes about a packet. */
#pragma once

#include "../include/mediatap/switch.h"
#include "../include/mediatap/zoom_wire.h"

#define BYTES(count) bit<(8 * (count))>

const bit<16> ETHERTYPE_IPV4 = 0x0800;
const bit<16> ETHERTYPE_VLAN = 0x8100;
const bit<16> ETHERTYPE_IPV6 = 0x86dd;
const bit<16> ETHERTYPE_QINQ = 0x88a8;
const bit<16> ETHERTYPE_QINQ_OLD = 0x9100;
const bit<8> PROTOCOL_TCP = 6;
const bit<8> PROTOCOL_UDP = 17;
const bit<2> RTP_VERSION = 2;

header ethernet_h {
  bit<48> destination;
  bit<48> source;
  bit<16> type;
}

header vlan_h {
  bit<16> tag;
  bit<16> type;
}

header ipv4_h {
  bit<4> version;
  bit<4> header_words;
  bit<8> traffic_class;
  bit<16> length;
  bit<16> identification;
  bit<3> flags;
  bit<13> fragment_offset;
  bit<8> hop_limit;
  bit<8> protocol;
  bit<16> checksum;
  bit<32> source;
  bit<32> destination;
}

#define IPV4_CHECKSUMMED(ipv4)                                                         \
  { ipv4.version, ipv4.header_words, ipv4.traffic_class, ipv4.length,                  \
    ipv4.identification, ipv4.flags, ipv4.fragment_offset, ipv4.hop_limit,             \
    ipv4.protocol, ipv4.source, ipv4.destination }

header ipv6_h {
  bit<32> version_class_and_label;
  bit<16> payload_length;
  bit<8> protocol;
  bit<8> hop_limit;
  bit<128> source;
  bit<128> destination;
}

/* TCP and UDP, up to the checksum. They differ only between that and the ports. */
header ports_h {
  bit<16> source;
  bit<16> destination;
}

header udp_h { bit<16> length; }
header tcp_h { bit<96> sequence_to_window; }
header checksum_h { bit<16> value; }

struct network_headers_t {
  ethernet_h ethernet;
  vlan_h outer_vlan;
  vlan_h inner_vlan;
  ipv4_h ipv4;
  ipv6_h ipv6;
  ports_h ports;
  udp_h udp;
  tcp_h tcp;
  checksum_h checksum;
}

/* Zoom's headers take every width from zoom_wire.h. These are only looked at, ahead. */

struct zoom_probe_t {
  BYTES(ZOOM_STUN_ATTRIBUTE_AT) before;
  bit<32> attribute;
}

struct zoom_ping_t {
  BYTES(ZOOM_PING_TOKEN_AT) before;
  bit<16> counter_high;
}

struct zoom_data_2019_t {
  BYTES(ZOOM_DATA_SIZE_2019 + ZOOM_SIGNATURE_AT) before;
  bit<32> signature;
}

struct zoom_wrapper_t {
  BYTES(ZOOM_SCREEN_WRAPPER_ZEROS_AT) before;
  bit<16> zeros;
}

struct zoom_signed_t {
  BYTES(ZOOM_SIGNATURE_AT) before;
  bit<32> signature;
}

/* These are passed over. */

header zoom_data_h { BYTES(ZOOM_DATA_SIZE) bytes; }
header zoom_data_2019_h { BYTES(ZOOM_DATA_SIZE_2019) bytes; }
header zoom_wrapper_h { BYTES(ZOOM_WRAPPER_SIZE) bytes; }

header zoom_message_h {
  bit<8> type;
  BYTES(ZOOM_HEADER_SIZE_AT - 1) before_size;
  bit<8> header_size;
}

#define MESSAGE_REST(size) BYTES((size) - ZOOM_HEADER_SIZE_AT - 1)
header zoom_audio_h { MESSAGE_REST(ZOOM_AUDIO_HEADER_SIZE + ZOOM_AUDIO_LENGTH_SIZE) bytes; }
header zoom_video_h { MESSAGE_REST(ZOOM_VIDEO_HEADER_SIZE) bytes; }
header zoom_short_h { MESSAGE_REST(ZOOM_SHORT_HEADER_SIZE) bytes; }

header rtp_h {
  bit<64> version_to_timestamp;
  bit<32> ssrc;
}

struct zoom_headers_t {
  zoom_data_h data;
  zoom_data_2019_h data_2019;
  zoom_wrapper_h time_wrapper;
  zoom_wrapper_h screen_wrapper;
  zoom_message_h message;
  zoom_audio_h audio;
  zoom_video_h video;
  zoom_short_h short_form;
  rtp_h rtp;
}

struct headers_t {
  network_headers_t network;
  zoom_headers_t zoom;
}

/* How a UDP payload starts. */
enum bit<8> Form { OTHER = 0, PROBE = 1, PING = 2, DATA = 3, MESSAGE = 4 }

struct payload_t {
  Form form;
  bit<8> likely; /* four bytes fit a message, as for ZOOM_LIKELY in C */
}

/* Which ends are in Zoom's networks. */
struct listed_t {
  bit<8> source;
  bit<8> destination;
}

/* One end of a packet. */
struct end_t {
  bit<32> crc; /* of address and port. For one port, no two IPv4 addresses share it. */
  bit<16> port;
}

/* Signed, because only then does Tofino compare a difference of two times across the wrap. */
typedef int<32> ticks_t;
#define TICKS(seconds) ((seconds) * 1000000000 >> SWITCH_TICK_BITS)
#define TICKS_OF(time_ns) (ticks_t)time_ns[SWITCH_TICK_BITS + 31:SWITCH_TICK_BITS]
#define WITHIN(later, earlier, span) (later - earlier >= 0 && later - earlier < span)

/* What a packet does with an entry in a register. */
enum bit<8> Access { NONE = 0, READ = 1, WRITE = 2 }
