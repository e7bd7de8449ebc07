/* A flow's key and table entry, shared by the kernel and the agent. Integers are in host order. */
#pragma once

#include <linux/types.h>

/* One-byte enums keep their names in BTF, so that bpftool prints them. */
#define MT_ONE_BYTE __attribute__((packed))

/* IPv6, or IPv4 mapped into it as ::ffff:a.b.c.d. */
struct mt_address {
  __u8 bytes[16];
} __attribute__((aligned(8)));

/* By an address's first two bytes: RFC 1918, 6598, 3927, 4193 and 4291. */
static inline int mt_is_private(int is_ipv4, __u16 start) {
  if (!is_ipv4) {
    return (start & 0xfe00) == 0xfc00 || (start & 0xffc0) == 0xfe80;
  }
  return start >> 8 == 10 || (start & 0xfff0) == 0xac10 || start == 0xc0a8 ||
         (start & 0xffc0) == 0x6440 || start == 0xa9fe;
}

enum mt_transport { MT_TCP = 6, MT_UDP = 17 } MT_ONE_BYTE;

/*
 * The two ends are sorted, so that both directions share an entry. An "end" is 0 or 1. On a link
 * that faces a provider, a connection has a second entry, with or without a NAT.
 */
struct mt_flow_key {
  struct mt_address address[2];
  __u16 port[2];
  enum mt_transport transport;
  __u8 uplink; /* its place among the links of `--wan`, from 1; zero on any other link */
  __u8 padding[2];
};

enum mt_flow_kind {
  MT_FLOW_OTHER,       /* counted, and watched in case it becomes a call */
  MT_FLOW_RTP,         /* has had a confirmed RTP stream */
  MT_FLOW_ZOOM_STUN,   /* a client's probes before a peer-to-peer call */
  MT_FLOW_ZOOM_SERVER, /* UDP between a client and a media server */
  MT_FLOW_ZOOM_PEER,   /* UDP between two clients */
  MT_FLOW_ZOOM_TCP,    /* control, or media where UDP is blocked */
} MT_ONE_BYTE;

/* What named the client, strongest first. */
enum mt_client_rule {
  MT_CLIENT_BY_MULTICAST,
  MT_CLIENT_BY_LOCAL_NETWORK,
  MT_CLIENT_BY_ZOOM,
  MT_CLIENT_BY_SYN,
  MT_CLIENT_BY_SERVICE_PORT,
  MT_CLIENT_BY_PRIVATE_ADDRESS,
  MT_CLIENT_BY_STUN, /* only the agent applies this one, and the next */
  MT_CLIENT_BY_ROUTE,
  MT_CLIENT_BY_GUESS,
} MT_ONE_BYTE;

enum mt_media { MT_MEDIA_AUDIO, MT_MEDIA_SCREEN, MT_MEDIA_VIDEO, MT_MEDIA_UNKNOWN } MT_ONE_BYTE;
#define MT_MEDIA_KINDS 3

enum mt_zoom_form { MT_ZOOM_FORM_UNKNOWN, MT_ZOOM_FORM_2019, MT_ZOOM_FORM_CURRENT } MT_ONE_BYTE;

/* How a TCP connection delimits its messages. */
enum mt_framing {
  MT_FRAMING_NONE,
  MT_FRAMING_TURN,   /* RFC 8656: ChannelData and STUN */
  MT_FRAMING_LENGTH, /* RFC 4571 */
  MT_FRAMING_RTSP,   /* RFC 2326, section 10.12 */
} MT_ONE_BYTE;

enum mt_signalling { MT_NO_SIGNALLING, MT_SIP, MT_RTSP } MT_ONE_BYTE;

/* What a flow is, and which way round. Every record repeats it. */
struct mt_flow_role {
  enum mt_flow_kind kind;
  __u8 client_end;
  enum mt_client_rule client_rule;
  __u8 both_local;
};

/* What one end has sent. */
struct mt_traffic {
  __u64 packets;
  __u64 ip_bytes;
  __u64 last_ns;
  __u32 hook;      /* that counts it: twice the link's number, plus one for leaving */
  __u8 dscp;       /* of the latest packet */
  __u8 later_dscp; /* one more than that at a later hook, or zero if there is none */
  __u16 padding;
};

/* So that no padding is needed around it. */
typedef __u64 mt_packed_u64 __attribute__((aligned(4))); /* NOLINT(modernize-use-using): C */

/* Follows one of Zoom's 16-bit per-hop sequences. */
struct mt_hop_counter {
  mt_packed_u64 seen; /* bit n: `highest - n` has arrived; zero until the first packet */
  __u32 lost;
  __u32 received;
  __u16 highest;
  __u8 strays; /* packets in a row that were nowhere near `highest` */
  __u8 second; /* when `highest` came, in about seconds and modulo 256 */
  __u32 late;  /* missing at first, and then not lost after all */
};

/* What one end of a Zoom flow has sent. Bytes are IP bytes, but `media_bytes` is RTP payload. */
struct mt_zoom_traffic {
  /* These three are modulo 2^32. */
  __u32 media_bytes;
  __u32 fec_bytes;
  __u32 filler_bytes;
  struct mt_hop_counter data; /* the server header's sequence */
  struct mt_hop_counter by_media[MT_MEDIA_KINDS];
};

/* TCP or UDP payload to the client. The marks are values that `bytes` had. */
struct mt_download {
  /* Written by packets to the client. */
  __u64 bytes;
  __u64 packets;
  __u64 last_ns;
  __u64 bytes_at_pause;
  /* Written by packets from the client. */
  __u64 bytes_at_request;
  __u64 bytes_at_adu;
  __u64 adus;          /* Silhouette's application data units */
  __u64 chatter_bytes; /* from the client, in packets that are more than an acknowledgement */
};

/* What has come since the last request or pause. */
static inline __u64 mt_open_segment_bytes(const struct mt_download* download) {
  const __u64 start = download->bytes_at_request > download->bytes_at_pause
                          ? download->bytes_at_request
                          : download->bytes_at_pause;
  return download->bytes > start ? download->bytes - start : 0;
}

#define MT_RECENT_SSRCS 4

/* Limits how many RTP candidates one end may start. */
struct mt_rtp_search {
  __u32 paid_until;                    /* in eighths of a second, modulo 2^32 */
  __u16 recent_ssrcs[MT_RECENT_SSRCS]; /* each folded in half */
};

#define MT_ABOUT_A_MILLISECOND_SHIFT 20 /* from nanoseconds */
#define MT_ABOUT_A_SECOND_SHIFT 30

/*
 * The stream that one end sent first in this second. For the rest of the second it is counted here
 * and not in its own entry, which saves a look-up. The members are those of `struct mt_stream`,
 * modulo 2^32.
 */
struct mt_usual_stream {
  __u32 ssrc;
  __u32 number;
  __u32 packets;
  __u32 payload_bytes;
  __u32 last_ms; /* in about milliseconds */
  __u16 last_sequence;
  __u8 payload_type;
  __u8 is_set;
};

/*
 * The two directions arrive on different CPUs, so each writes only members of its own.
 * `role` changes a few times in a flow's life; two CPUs that race there write the same.
 *
 * The kernel's element has 96 bytes before this. A download's packet touches only the first 96
 * here, and so three cache lines in all. At 416 bytes, the element fills a slab object of 512; with
 * one member more it would take 1,024.
 */
struct mt_flow {
  struct mt_flow_role role;
  __u8 outside_nat;      /* the translated twin of another flow, and not measured */
  __u8 hides_extensions; /* Discord, which may encrypt an RTP extension's length too */
  enum mt_framing framing;
  enum mt_signalling signalling; /* that a TCP connection has shown */
  struct mt_traffic sent[2];
  struct mt_download download;
  struct mt_usual_stream usual_stream[2];

  __u64 first_ns;
  __u32 syn_sequence;
  __u8 closed;   /* a FIN or RST was seen */
  __u8 has_dtls; /* Zoom's browser client, whose media cannot be read */
  enum mt_zoom_form zoom_form;
  __u8 padding;
  union { /* by the role's kind */
    struct mt_zoom_traffic zoom[2];
    struct mt_rtp_search rtp_search[2];
  };
};
