/*
 * The datapath's working memory for one packet.
 *
 * In the kernel it is a per-CPU map value. That leaves the 512-byte stack free, and the verifier
 * does not track what a map holds, so paths that differ only here are verified once.
 */
#pragma once

#include "mediatap/records.h"
#include "mediatap/settings.h"
#include "mediatap/tcp_state.h"

struct dp_packet {
  struct mt_flow_key key;
  __u64 time_ns;
  __u32 wire_length;    /* of the whole frame */
  __u32 captured;       /* of that; only the kernel keeps it here */
  __u32 packets;        /* within it, while its payload is read */
  __u32 offset;         /* of the next header, and at last of the payload */
  __u32 ip_length;      /* headers included */
  __u32 payload_length; /* of what follows `offset`, by the headers */
  __u32 end;            /* of a merged packet's datagrams */
  __u32 hook;           /* as in `struct mt_traffic`; zero for a capture */
  __u32 tcp_sequence;
  __u32 tcp_acknowledged;
  __u16 protocol; /* the EtherType of the header at `offset` */
  __u8 ip_protocol;
  __u8 fragmented;
  __u8 sender_end;
  __u8 tcp_flags;
  __u8 came_by_watched_link; /* it is leaving, and arrived on one. Uplinks do not count. */
  __u8 ttl;
  __u16 ip_id;           /* in IPv6, zero unless it is a fragment */
  __u16 fragment_offset; /* set only for a later fragment */
  __u8 dscp;
  __u8 uplink;  /* as in `struct mt_flow_key` */
  __u8 has_way; /* `hook` says whether it arrives or leaves. Set only on an uplink. */
  enum mt_signalling signalling;  /* it is to go to the agent whole */
  struct mt_packet_layout layout; /* for such copies */
};

#define DP_PAYLOAD_SIZE MT_CONTROL_SIZE
/* The longest header that is read in one piece. */
#define DP_HEADER_SIZE 48

/*
 * The start of a UDP payload, or of a message in TCP. The slack lets a masked offset prove a whole
 * header in bounds, and a whole copy behind a message's head.
 */
struct dp_payload {
  __u8 bytes[DP_PAYLOAD_SIZE + MT_MESSAGE_HEAD];
  __u32 length;       /* on the wire */
  __u32 captured;     /* valid in `bytes` */
  __u8 has_last_byte; /* only if padding is checked */
  __u8 last_byte;
  __u8 promise; /* only in a merged packet: the MAYBE_ flags of its latest datagram */
  __u8 padding[5];
} __attribute__((aligned(8)));

/* How far the messages of a TCP segment have been read. */
struct dp_walk {
  __u32 span; /* that the segment falls in */
  __u32 end;  /* the sequence number at which it leaves that */
  /* The next copy from the frame, and how much of the message lies before it. */
  __u32 offset;
  __u32 size;
  __u32 carried;
};

#define DP_SIP_HOST_PAIRS 4096

/* Enough for the longest burst that passes before its twin does. */
#define DP_RECENT_PACKETS 512

struct dp_recent_packet {
  __u64 time_ns;
  __u32 fingerprint;
  __u16 ip_id;
  __u8 ttl;
  __u8 padding;
};

struct dp_workspace {
  struct dp_packet packet;
  struct dp_payload payload;
  struct dp_walk walk;
  struct mt_media_record media;
  struct mt_media_head head; /* right behind it */
  struct mt_tcp_record tcp;
  struct mt_flow_record flow_record;
  struct mt_control_record control;
  struct mt_stream_key stream_key;
  struct mt_zoom_hint hint;
  struct mt_flow new_flow;
  struct mt_candidate new_candidate; /* all zero, always */
  struct mt_tcp_state new_tcp_state; /* so is this */
  __u8 header[DP_HEADER_SIZE];       /* a copy of a header that lies outside the linear data */
  /* This alone outlasts the packet. A flow's direction stays on one CPU, and so do its twins. */
  struct dp_recent_packet recent[DP_RECENT_PACKETS];
};
