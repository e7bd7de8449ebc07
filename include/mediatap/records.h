/* What the datapath sends to the agent. */
#pragma once

#include "mediatap/stream.h"

enum mt_record_type {
  MT_RECORD_MEDIA,
  MT_RECORD_TCP,
  /* These come as packet records. */
  MT_RECORD_PACKET,
  MT_RECORD_SIGNALLING,
  /* These come as flow records. */
  MT_RECORD_SEGMENT,
  MT_RECORD_REPLACED,
  /* These come as control records. */
  MT_RECORD_ZOOM_PING,
  MT_RECORD_ZOOM_FEEDBACK,
  MT_RECORD_STUN,
  MT_RECORD_RTCP,
  MT_RECORD_HANDSHAKE, /* from before a flow has media, or DTLS: it may name the service */
} MT_ONE_BYTE;

struct mt_record_header {
  __u64 time_ns;
  struct mt_flow_key flow;
  struct mt_flow_role role;
  enum mt_record_type type;
  __u8 sender_end;
  __u16 padding;
};

/* From Zoom's media message and its RTP extensions. For other RTP, only `media` is set. */
struct mt_zoom_media {
  __u32 hop_clock_ms; /* the clock of this hop's sender: the client or the server */
  __u32 hop_lost;     /* packets that this hop has lost so far */
  __u16 frame_number;
  __u8 frame_packets; /* zero where the header has no frame fields */
  __u8 starts_frame;
  enum mt_media media;
  __u8 padding[3];
};

/* One RTP packet. */
struct mt_media_record {
  struct mt_record_header header;
  struct mt_rtp_packet rtp;
  struct mt_zoom_media zoom;
  __u32 ssrc;
  /* The stream's count with this packet, modulo 2^32. A leap means dropped records, not loss. */
  __u32 stream_packets;
  __u32 stream_number; /* as in `struct mt_stream`. It spares the agent a look-up by key. */
  /* These two are for RTP that is not Zoom's. */
  __u8 is_unproven; /* it was admitted at once, beside a stream that had proved itself */
  __u8 has_head;    /* for any RTP: a `struct mt_media_head` follows the record */
  __u8 padding[2];
  struct mt_rtp_elements elements;
};

#define MT_MEDIA_HEAD_SIZE 72

/* With MT_COPY_ONLY_HEADERS, it saves most media a second record. It may end after `size` bytes. */
struct mt_media_head {
  __u32 payload_length;
  __u16 size;
  __u8 dscp;
  __u8 padding;
  __u8 bytes[MT_MEDIA_HEAD_SIZE]; /* the start of the UDP payload */
};

/* What a segment is to the data that passed before it. */
enum mt_tcp_news {
  MT_TCP_NO_NEWS, /* it is the next, or has no data, or nothing is known */
  MT_TCP_OPENS_HOLE,
  MT_TCP_FILLS_HOLE,
  MT_TCP_PASSED_BEFORE,
} MT_ONE_BYTE;

/* The header of one segment of a call's connection. */
struct mt_tcp_record {
  struct mt_record_header header;
  __u32 sequence;
  __u32 acknowledged;
  __u32 length; /* in sequence numbers: the payload, and one each for SYN and FIN */
  __u8 acknowledges;
  __u8 closes; /* a FIN or RST */
  /* These are for a connection with a framing. */
  enum mt_framing framing;
  enum mt_tcp_news news;
  __u8 has_unread; /* messages may have been missed */
  __u8 padding[7];
};

#define MT_CONTROL_SIZE 256

/* The start of a datagram that holds a message for the agent to read. */
struct mt_control_record {
  struct mt_record_header header;
  __u8 bytes[MT_CONTROL_SIZE];
  __u32 start; /* of the message in `bytes` */
  __u32 end;
};

/* A flow's entry when a large segment has ended, or just before a new flow takes its key. */
struct mt_flow_record {
  struct mt_record_header header;
  struct mt_flow flow;
};

/* Where things are in a copied frame. */
struct mt_packet_layout {
  __u32 wire_length;
  __u32 payload_length;
  __u16 protocol; /* the EtherType of the frame's first header */
  /* The innermost headers. */
  __u16 ip_at;
  __u16 transport_at;
  __u16 payload_at;
  /* Within the payload: how much of it was read, and where a control message starts. */
  __u16 read_bytes;
  __u16 control_at;
  enum mt_record_type control_type; /* MT_RECORD_MEDIA if there is none */
  __u8 merged;                      /* the headers' lengths are those of several datagrams */
  __u16 start; /* of the first header; what lies before it is none of the frame */
};

#define MT_MAX_COPY_SIZE 16384
#define MT_MAX_COPIED_HEADERS 1024

/* Where signalling, or media within RTSP, belongs among others. A later fragment has no ports. */
struct mt_piece {
  __u32 position; /* TCP's sequence number, or a fragment's offset in its datagram */
  __u16 ip_id;
  __u8 is_fragment;
  enum mt_signalling protocol;
};

/* A whole packet: signalling, or one for `mediatap capture`. It ends after `size` bytes. */
struct mt_packet_record {
  struct mt_record_header header;
  struct mt_packet_layout layout;
  __u32 size;
  struct mt_piece piece;
  __u32 padding;
  __u8 bytes[MT_MAX_COPY_SIZE + MT_MAX_COPIED_HEADERS]; /* with slack for the verifier */
};
