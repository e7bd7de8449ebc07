/*
 * mediatap's Zoom filter for BMv2. docs/switch.md shows how to compile and load it.
 *
 * BMv2 plays a file as fast as it can. With -DREPLAY the time is therefore taken from the source
 * MAC address, as 48 bits of nanoseconds.
 */
#include <core.p4>
#include <v1model.p4>

#include "v1model_externs.p4"
/* The shared controls build on the externs. */
#include "anonymizer.p4"
#include "filter.p4"
#include "media.p4"
#include "parser.p4"

struct metadata_t {
  payload_t payload;
  listed_t listed;
}

parser TapParser(packet_in packet, out headers_t headers, inout metadata_t metadata,
                 inout standard_metadata_t standard) {
  PacketParser(read_payload = true) read;

  state start {
    read.apply(packet, headers.network, headers.zoom, metadata.payload);
    transition accept;
  }
}

control TapVerifyChecksum(inout headers_t headers, inout metadata_t metadata) {
  apply {}
}

control TapIngress(inout headers_t headers, inout metadata_t metadata,
                   inout standard_metadata_t standard) {
  Filter() filter;
  CountStream() count;
  counter(1, CounterType.packets_and_bytes) seen;
  counter(MATCH_KINDS, CounterType.packets_and_bytes) matches;
  counter(MEDIA_KINDS, CounterType.packets_and_bytes) media;
  counter(1, CounterType.packets_and_bytes) without_slot;

  action send(bit<9> port, bit<32> snap_length) {
    standard.egress_spec = port;
    truncate(snap_length);
  }

  action hold() {}

  table output {
    actions = { send; hold; }
    default_action = hold;
  }

  apply {
    mark_to_drop(standard);
    seen.count(0);
#ifdef REPLAY
    bit<48> time_ns = headers.network.ethernet.source;
#else
    bit<48> time_ns = standard.ingress_global_timestamp * 1000;
#endif
    ticks_t now = TICKS_OF(time_ns);
    end_t from;
    end_t to;
    Match match;
    filter.apply(headers, metadata.payload, now, metadata.listed, from, to, match);
    matches.count((bit<32>)(bit<8>)match);
    if (match != Match.NONE) {
      output.apply();
    }
    Media kind;
    bool no_slot;
    count.apply(headers, from.crc, to.crc, now, kind, no_slot);
    if (headers.zoom.rtp.isValid()) {
      media.count((bit<32>)(bit<8>)kind);
    }
    if (no_slot) {
      without_slot.count(0);
    }
  }
}

control TapEgress(inout headers_t headers, inout metadata_t metadata,
                  inout standard_metadata_t standard) {
  Anonymizer() hide;

  apply { hide.apply(headers.network, metadata.listed); }
}

control TapComputeChecksum(inout headers_t headers, inout metadata_t metadata) {
  apply {
    update_checksum(headers.network.ipv4.isValid(), IPV4_CHECKSUMMED(headers.network.ipv4),
                    headers.network.ipv4.checksum, HashAlgorithm.csum16);
  }
}

control TapDeparser(packet_out packet, in headers_t headers) {
  apply { packet.emit(headers); }
}

V1Switch(TapParser(), TapVerifyChecksum(), TapIngress(), TapEgress(), TapComputeChecksum(),
         TapDeparser()) main;
