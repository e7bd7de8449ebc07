/* The datapath's options, fixed when it is loaded, and the keys of its look-up tables. */
#pragma once

#include "mediatap/flow.h"

/* Both datapaths see this much of a captured frame. BPF_PROG_TEST_RUN takes little more. */
#define MT_VISIBLE_BYTES 65536

#define MT_COPY_ZOOM 1
#define MT_COPY_RTP 2 /* and what may turn out to be RTP or RTCP */
#define MT_COPY_ALL_UDP 4
#define MT_COPY_SIGNALLING 8
#define MT_COPY_ONLY_HEADERS 16 /* of a payload, only what has been read */

struct mt_settings {
  __u64 clock_offset_ns; /* from the kernel's monotonic clock to Unix time */
  __u64 p2p_timeout_ns;
  __u32 max_flows;
  __u32 segment_bytes; /* Silhouette's T_v */
  __u32 request_bytes; /* and L_req */
  __u8 replay;         /* take time and lengths from `struct mt_replay` */
  __u8 rtp_confirming_packets;
  __u8 rtp_check_padding;
  __u8 streaming;
  __u8 copy_packets; /* MT_COPY_ flags */
  __u8 has_remote_networks;
  __u8 predicts; /* off only to test that the short way changes nothing */
  __u8 padding[5];
};

/* What BPF_PROG_TEST_RUN cannot pass. The frame follows an Ethernet header that is ignored. */
struct mt_replay {
  __u64 time_ns;
  __u32 captured;
  __u32 wire_length;
  __u16 protocol; /* the EtherType of the frame's first header */
  __u8 uplink;
  __u8 padding[5];
};

#define MT_MAX_LINKS 32

/* A watched interface. The list ends at the first with index zero. */
struct mt_link {
  __u64 since_ns; /* when all its hooks were in place */
  __u32 index;
  __u8 without_ethernet;
  __u8 number; /* from 1. Unlike the index, it stays when the interface is made anew. */
  __u8 uplink; /* as in `struct mt_flow_key` */
  __u8 is_mirror;
};

/* Keys of the address tries. */
struct mt_prefix4 {
  __u32 length;
  __u8 bytes[4];
};

struct mt_prefix6 {
  __u32 length;
  __u8 bytes[16];
};

enum mt_network_list { MT_ZOOM_NETWORKS, MT_LOCAL_NETWORKS, MT_REMOTE_NETWORKS };

/*
 * A client from which more Zoom traffic is expected; the value is when it was last seen.
 * After STUN, `client_port` is set: a peer will follow. After a call through an unlisted server,
 * `server` is set: TCP between the two is the control connection.
 */
struct mt_zoom_hint {
  struct mt_address client;
  struct mt_address server;
  __u16 client_port;
  __u16 padding[3];
};
