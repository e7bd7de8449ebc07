/* The controls that state.p4 lists, on Tofino's hash units and stateful ALUs. */
#pragma once

#include "state.p4"

/* Each hash has an action of its own, or the compiler joins it to the statements around it. */

control Ipv4Crc(in bit<32> address, in bit<16> port, out bit<32> crc) {
  Hash<bit<32>>(HashAlgorithm_t.CRC32) unit;
  action compute() { crc = unit.get({address, port}); }
  apply { compute(); }
}

control Ipv6Crc(in bit<128> address, in bit<16> port, out bit<32> crc) {
  Hash<bit<32>>(HashAlgorithm_t.CRC32) unit;
  action compute() { crc = unit.get({address, port}); }
  apply { compute(); }
}

control StreamCrc(in bit<32> from, in bit<32> to, in bit<32> ssrc, out bit<32> crc) {
  Hash<bit<32>>(HashAlgorithm_t.CRC32) unit;
  action compute() { crc = unit.get({from, to, ssrc}); }
  apply { compute(); }
}

typedef bit<PROBE_SLOT_BITS> probe_slot_t;
typedef bit<FLOW_SLOT_BITS> flow_slot_t;
typedef bit<STREAM_SLOT_BITS> stream_slot_t;

/* A stateful ALU works on at most two words, of one type. */
struct pair_t {
  bit<32> first;
  bit<32> second;
}

struct lease_t {
  int<32> crc;
  ticks_t last_seen;
}

control Probes(in Access access, in end_t end, in ticks_t now, in ticks_t deadline,
               inout probe_t found) {
  Register<pair_t, probe_slot_t>(1 << PROBE_SLOT_BITS) owners;
  Register<ticks_t, probe_slot_t>(1 << PROBE_SLOT_BITS) deadlines;

  RegisterAction<pair_t, probe_slot_t, bool>(owners) set_owner = {
    void apply(inout pair_t owner) { owner = {end.crc, (bit<32>)end.port}; }
  };
  RegisterAction<pair_t, probe_slot_t, bool>(owners) is_owner = {
    void apply(inout pair_t owner, out bool same) {
      same = owner.first == end.crc && owner.second == (bit<32>)end.port;
    }
  };
  RegisterAction<ticks_t, probe_slot_t, bool>(deadlines) set_deadline = {
    void apply(inout ticks_t stored) { stored = deadline; }
  };
  RegisterAction<ticks_t, probe_slot_t, bool>(deadlines) is_in_time = {
    void apply(inout ticks_t stored, out bool in_time) {
      in_time = WITHIN(stored, now, LONGEST_WAIT);
    }
  };

  apply {
    if (access == Access.WRITE) {
      set_owner.execute(end.crc[PROBE_SLOT_BITS - 1:0]);
      set_deadline.execute(end.crc[PROBE_SLOT_BITS - 1:0]);
    } else if (access == Access.READ) {
      found.same_end = is_owner.execute(end.crc[PROBE_SLOT_BITS - 1:0]);
      found.in_time = is_in_time.execute(end.crc[PROBE_SLOT_BITS - 1:0]);
    }
  }
}

control FlowWay(in Access access, in flow_slot_t slot, in bit<32> crc, in ticks_t now,
                inout bool found) {
  Register<lease_t, flow_slot_t>(1 << FLOW_SLOT_BITS) leases;

  RegisterAction<lease_t, flow_slot_t, bool>(leases) take = {
    void apply(inout lease_t lease) { lease = {(int<32>)crc, now}; }
  };
  RegisterAction<lease_t, flow_slot_t, bool>(leases) renew = {
    void apply(inout lease_t lease, out bool held) {
      held = false;
      if (lease.crc == (int<32>)crc && now - lease.last_seen < FLOW_IDLE) {
        lease.last_seen = now;
        held = true;
      }
    }
  };

  apply {
    if (access == Access.WRITE) {
      take.execute(slot);
    } else if (access == Access.READ) {
      found = renew.execute(slot);
    }
  }
}

control StreamCounts(in bool is_media, in stream_slot_t slot, in stream_t stream, in ticks_t now,
                     inout bool no_slot) {
  Register<ticks_t, stream_slot_t>(1 << STREAM_SLOT_BITS) last_seen;
  Register<bit<32>, stream_slot_t>(1 << STREAM_SLOT_BITS) owners;
  Register<pair_t, stream_slot_t>(1 << STREAM_SLOT_BITS) packets_and_bytes;
  Register<pair_t, stream_slot_t>(1 << STREAM_SLOT_BITS) ssrc_and_ports;
  Register<pair_t, stream_slot_t>(1 << STREAM_SLOT_BITS) addresses;

  RegisterAction<ticks_t, stream_slot_t, bool>(last_seen) touch = {
    void apply(inout ticks_t time, out bool was_in_use) {
      was_in_use = WITHIN(now, time, STREAM_IDLE);
      time = now;
    }
  };
  RegisterAction<bit<32>, stream_slot_t, bool>(owners) take = {
    void apply(inout bit<32> owner) { owner = stream.crc; }
  };
  RegisterAction<bit<32>, stream_slot_t, bool>(owners) claim = {
    void apply(inout bit<32> owner, out bool refused) {
      if (owner == stream.crc || owner == 0) {
        owner = stream.crc;
        refused = false;
      } else {
        refused = true;
      }
    }
  };
  RegisterAction<pair_t, stream_slot_t, bool>(packets_and_bytes) count_first = {
    void apply(inout pair_t counts) { counts = {1, (bit<32>)stream.bytes}; }
  };
  RegisterAction<pair_t, stream_slot_t, bool>(packets_and_bytes) count = {
    void apply(inout pair_t counts) {
      counts = {counts.first + 1, counts.second + (bit<32>)stream.bytes};
    }
  };
  RegisterAction<pair_t, stream_slot_t, bool>(ssrc_and_ports) set_ssrc_and_ports = {
    void apply(inout pair_t stored) { stored = {stream.ssrc, stream.ports}; }
  };
  RegisterAction<pair_t, stream_slot_t, bool>(addresses) set_addresses = {
    void apply(inout pair_t stored) { stored = {stream.source, stream.destination}; }
  };

  apply {
    bool in_use = false;
    if (is_media) {
      in_use = touch.execute(slot);
    }
    if (in_use) {
      no_slot = claim.execute(slot);
    } else if (is_media) {
      take.execute(slot);
    }
    if (is_media && !no_slot) {
      if (in_use) {
        count.execute(slot);
      } else {
        count_first.execute(slot);
      }
      set_ssrc_and_ports.execute(slot);
      set_addresses.execute(slot);
    }
  }
}
