/* The controls that state.p4 lists, on BMv2's registers. */
#pragma once

#include "state.p4"

control Ipv4Crc(in bit<32> address, in bit<16> port, out bit<32> crc) {
  apply { hash(crc, HashAlgorithm.crc32, 32w0, {address, port}, 33w1 << 32); }
}

control Ipv6Crc(in bit<128> address, in bit<16> port, out bit<32> crc) {
  apply { hash(crc, HashAlgorithm.crc32, 32w0, {address, port}, 33w1 << 32); }
}

control StreamCrc(in bit<32> from, in bit<32> to, in bit<32> ssrc, out bit<32> crc) {
  apply { hash(crc, HashAlgorithm.crc32, 32w0, {from, to, ssrc}, 33w1 << 32); }
}

control Probes(in Access access, in end_t end, in ticks_t now, in ticks_t deadline,
               inout probe_t found) {
  register<bit<48>>(1 << PROBE_SLOT_BITS) owners;
  register<ticks_t>(1 << PROBE_SLOT_BITS) deadlines;

  apply {
    bit<32> slot = (bit<32>)end.crc[PROBE_SLOT_BITS - 1:0];
    if (access == Access.WRITE) {
      owners.write(slot, end.crc ++ end.port);
      deadlines.write(slot, deadline);
    } else if (access == Access.READ) {
      bit<48> owner;
      ticks_t stored;
      owners.read(owner, slot);
      deadlines.read(stored, slot);
      found = {owner == end.crc ++ end.port, WITHIN(stored, now, LONGEST_WAIT)};
    }
  }
}

control FlowWay(in Access access, in bit<FLOW_SLOT_BITS> slot, in bit<32> crc, in ticks_t now,
                inout bool found) {
  register<bit<64>>(1 << FLOW_SLOT_BITS) leases; /* the CRC, and when it was last seen */

  apply {
    bit<64> lease;
    leases.read(lease, (bit<32>)slot);
    found = access == Access.READ && lease[63:32] == crc && now - (ticks_t)lease[31:0] < FLOW_IDLE;
    if (found || access == Access.WRITE) {
      leases.write((bit<32>)slot, crc ++ (bit<32>)now);
    }
  }
}

control StreamCounts(in bool is_media, in bit<STREAM_SLOT_BITS> slot, in stream_t stream,
                     in ticks_t now, inout bool no_slot) {
  register<ticks_t>(1 << STREAM_SLOT_BITS) last_seen;
  register<bit<32>>(1 << STREAM_SLOT_BITS) owners;
  /* One word each, because the CLI prints a register as one signed number. */
  register<bit<32>>(1 << STREAM_SLOT_BITS) packets;
  register<bit<32>>(1 << STREAM_SLOT_BITS) bytes;
  register<bit<32>>(1 << STREAM_SLOT_BITS) ssrcs;
  register<bit<32>>(1 << STREAM_SLOT_BITS) ports;
  register<bit<32>>(1 << STREAM_SLOT_BITS) sources;
  register<bit<32>>(1 << STREAM_SLOT_BITS) destinations;

  apply {
    if (!is_media) {
      return;
    }
    bit<32> at = (bit<32>)slot;
    ticks_t time;
    last_seen.read(time, at);
    last_seen.write(at, now);

    bit<32> owner = 0;
    bit<32> packet_count = 0;
    bit<32> byte_count = 0;
    if (WITHIN(now, time, STREAM_IDLE)) {
      owners.read(owner, at);
      packets.read(packet_count, at);
      bytes.read(byte_count, at);
    }
    no_slot = owner != stream.crc && owner != 0;
    if (!no_slot) {
      owners.write(at, stream.crc);
      packets.write(at, packet_count + 1);
      bytes.write(at, byte_count + (bit<32>)stream.bytes);
      ssrcs.write(at, stream.ssrc);
      ports.write(at, stream.ports);
      sources.write(at, stream.source);
      destinations.write(at, stream.destination);
    }
  }
}
