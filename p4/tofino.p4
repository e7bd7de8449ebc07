/* mediatap's Zoom filter for Tofino. docs/switch.md shows how to compile and load it. */
#include <core.p4>
#include <tna.p4>

#include "tofino_externs.p4"
/* The shared controls build on the externs. */
#include "anonymizer.p4"
#include "filter.p4"
#include "media.p4"
#include "parser.p4"

const MirrorType_t TO_MONITOR = 1;

/* Goes with the mirrored copy from ingress to egress. */
header mirrored_h { listed_t listed; }

struct ingress_metadata_t {
  payload_t payload;
  listed_t listed;
  MirrorId_t session;
}

struct egress_metadata_t {
  mirrored_h mirrored;
}

parser IngressParser(packet_in packet, out headers_t headers, out ingress_metadata_t metadata,
                     out ingress_intrinsic_metadata_t intrinsic) {
  PacketParser(read_payload = true) read;

  state start {
    packet.extract(intrinsic);
    packet.advance(PORT_METADATA_SIZE);
    metadata.listed = {0, 0};
    metadata.session = 0;
    read.apply(packet, headers.network, headers.zoom, metadata.payload);
    transition accept;
  }
}

control TapIngress(inout headers_t headers, inout ingress_metadata_t metadata,
                   in ingress_intrinsic_metadata_t intrinsic,
                   in ingress_intrinsic_metadata_from_parser_t from_parser,
                   inout ingress_intrinsic_metadata_for_deparser_t for_deparser,
                   inout ingress_intrinsic_metadata_for_tm_t for_traffic_manager) {
  Filter() filter;
  CountStream() count;
  Counter<bit<64>, bit<1>>(1, CounterType_t.PACKETS_AND_BYTES) seen;
  Counter<bit<64>, bit<8>>(MATCH_KINDS, CounterType_t.PACKETS_AND_BYTES) matches;
  Counter<bit<64>, bit<8>>(MEDIA_KINDS, CounterType_t.PACKETS_AND_BYTES) media;
  Counter<bit<64>, bit<1>>(1, CounterType_t.PACKETS_AND_BYTES) without_slot;
  /* Tofino drops a packet that ends in mid-parse, unless the program reads the parser's error. */
  Counter<bit<64>, bit<1>>(1, CounterType_t.PACKETS) too_short;

  action send() {
    for_deparser.mirror_type = TO_MONITOR;
    metadata.session = SWITCH_MIRROR_SESSION;
  }

  action hold() {}

  /* The port and the truncation belong to the mirror session. */
  table output {
    actions = { send; hold; }
    default_action = hold;
    size = 1;
  }

  apply {
    for_deparser.drop_ctl = 1; /* the packet itself, and not its copy */
    seen.count(0);
    if (from_parser.parser_err != PARSER_ERROR_OK) {
      too_short.count(0);
    }
    ticks_t now = TICKS_OF(intrinsic.ingress_mac_tstamp);
    end_t from;
    end_t to;
    Match match;
    filter.apply(headers, metadata.payload, now, metadata.listed, from, to, match);
    matches.count((bit<8>)match);
    if (match != Match.NONE) {
      output.apply();
    }
    Media kind;
    bool no_slot;
    count.apply(headers, from.crc, to.crc, now, kind, no_slot);
    if (headers.zoom.rtp.isValid()) {
      media.count((bit<8>)kind);
    }
    if (no_slot) {
      without_slot.count(0);
    }
  }
}

/* The copy is of the packet as it arrived, so no header is emitted. */
control IngressDeparser(packet_out packet, inout headers_t headers, in ingress_metadata_t metadata,
                        in ingress_intrinsic_metadata_for_deparser_t for_deparser) {
  Mirror() mirror;

  apply {
    if (for_deparser.mirror_type == TO_MONITOR) {
      mirror.emit<mirrored_h>(metadata.session, {metadata.listed});
    }
  }
}

parser EgressParser(packet_in packet, out network_headers_t headers,
                    out egress_metadata_t metadata, out egress_intrinsic_metadata_t intrinsic) {
  PacketParser(read_payload = false) read;

  state start {
    packet.extract(intrinsic);
    packet.extract(metadata.mirrored);
    read.apply(packet, headers, _, _);
    transition accept;
  }
}

control TapEgress(inout network_headers_t headers, inout egress_metadata_t metadata,
                  in egress_intrinsic_metadata_t intrinsic,
                  in egress_intrinsic_metadata_from_parser_t from_parser,
                  inout egress_intrinsic_metadata_for_deparser_t for_deparser,
                  inout egress_intrinsic_metadata_for_output_port_t for_port) {
  Anonymizer() hide;

  apply { hide.apply(headers, metadata.mirrored.listed); }
}

control EgressDeparser(packet_out packet, inout network_headers_t headers,
                       in egress_metadata_t metadata,
                       in egress_intrinsic_metadata_for_deparser_t for_deparser) {
  Checksum() checksum;

  apply {
    headers.ipv4.checksum = checksum.update(IPV4_CHECKSUMMED(headers.ipv4));
    packet.emit(headers);
  }
}

Pipeline(IngressParser(), TapIngress(), IngressDeparser(), EgressParser(), TapEgress(),
         EgressDeparser()) pipe;

Switch(pipe) main;
