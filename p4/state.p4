/*
 * The entries in the switch's registers. tofino_externs.p4 and v1model_externs.p4 each build the
 * same controls on them:
 *
 *   Ipv4Crc, Ipv6Crc, StreamCrc   CRC-32
 *   Probes        remembers a client's port until a deadline
 *   FlowWay       remembers a flow while it has packets
 *   StreamCounts  counts a stream in a slot, which is its own until no packet comes there
 *
 * Tofino 1 runs one branch to its end before it starts the next. So no `if` in its program holds
 * steps that depend on each other, and independent work shares the stages.
 */
#pragma once

#include "headers.p4"

#define PROBE_SLOT_BITS 14
#define FLOW_SLOT_BITS 15
#define STREAM_SLOT_BITS 15

/* As in the agent. */
const ticks_t FLOW_IDLE = TICKS(120);
const ticks_t STREAM_IDLE = TICKS(30);

/* Past the largest `--p2p-timeout`. A deadline that seems further off than this has passed. */
const ticks_t LONGEST_WAIT = TICKS(3601);

struct probe_t {
  bool same_end;
  bool in_time;
}

struct stream_t {
  bit<32> crc;
  bit<32> ssrc;
  bit<32> ports;       /* the source's, then the destination's */
  bit<32> source;      /* the last 32 bits of an IPv6 address */
  bit<32> destination;
  bit<16> bytes;       /* of this packet, from the UDP header on */
}

/* Indices of the `matches` counter. UNLISTED is a server that was found by the format. */
enum bit<8> Match { NONE = 0, SERVER = 1, TCP = 2, STUN = 3, PEER = 4, UNLISTED = 5 }
const bit<32> MATCH_KINDS = 6;

/* Indices of the `media` counter, as in `enum mt_media`. */
enum bit<8> Media { AUDIO = 0, SCREEN = 1, VIDEO = 2 }
const bit<32> MEDIA_KINDS = 3;
