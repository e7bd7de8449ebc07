/* An RTP stream's key and table entry, and what the datapath reads from each of its packets. */
#pragma once

#include "mediatap/flow.h"

struct mt_stream_key {
  struct mt_flow_key flow;
  __u32 ssrc;
  __u8 sender_end;
  __u8 padding[3];
};

/* It may be a second behind; see `struct mt_usual_stream`. */
struct mt_stream {
  __u64 first_ns;
  __u64 last_ns;
  __u64 packets;
  __u64 payload_bytes;
  __u16 last_sequence;
  __u8 payload_type;
  enum mt_media media;
  __u32 number; /* counts the streams as they start, modulo 2^32 */
};

/* Adds what the flow's entry has counted for the stream since. Returns whether there was any. */
static inline int mt_stream_catch_up(struct mt_stream* stream,
                                     const struct mt_usual_stream* usual) {
  const __s32 packets = (__s32)(usual->packets - (__u32)stream->packets);
  if (!usual->is_set || usual->number != stream->number || packets <= 0) {
    return 0;
  }
  const __u32 waited = usual->last_ms - (__u32)(stream->last_ns >> MT_ABOUT_A_MILLISECOND_SHIFT);
  if ((__s32)waited > 0) { /* rounded down, so that it is never after the packet */
    stream->last_ns = ((stream->last_ns >> MT_ABOUT_A_MILLISECOND_SHIFT) + waited)
                      << MT_ABOUT_A_MILLISECOND_SHIFT;
  }
  stream->packets += packets;
  stream->payload_bytes += usual->payload_bytes - (__u32)stream->payload_bytes;
  stream->last_sequence = usual->last_sequence;
  stream->payload_type = usual->payload_type;
  return 1;
}

#define MT_RTP_PREFIX_SIZE 8

struct mt_rtp_packet {
  __u8 prefix[MT_RTP_PREFIX_SIZE]; /* the start of the payload, zero past `prefix_size` */
  __u32 timestamp;
  __u16 sequence;
  __u16 payload_size; /* after the header and its extensions */
  __u8 payload_type;
  __u8 marker;
  __u8 prefix_size;
  __u8 padded;
  __u16 profile; /* of its header extension, or zero */
  __u16 padding;
} __attribute__((aligned(8)));

/* The profiles of RFC 8285. The second has four bits of the application's at its end. */
#define MT_RTP_ONE_BYTE_PROFILE 0xbede
#define MT_RTP_TWO_BYTE_PROFILE 0x1000

static inline int mt_has_elements(const struct mt_rtp_packet* rtp) {
  return rtp->profile == MT_RTP_ONE_BYTE_PROFILE ||
         (rtp->profile & 0xfff0) == MT_RTP_TWO_BYTE_PROFILE;
}

#define MT_LONGEST_ELEMENT 3

/*
 * The extension's short elements. Their identifiers are negotiated, so the agent learns what they
 * mean. Each is its identifier, shifted left by 24, and its value; or zero.
 */
struct mt_rtp_elements {
  __u32 by_size[MT_LONGEST_ELEMENT][2]; /* the first and the last of 1, 2 and 3 bytes */
};

/* This many are proof enough. For a higher minimum, the agent holds the stream's events back. */
#define MT_MOST_CONFIRMING_PACKETS 5U
#define MT_HELD_PACKETS 16

struct mt_held_packet {
  __u64 time_ns;
  struct mt_rtp_packet rtp;
};

/* What may be an RTP stream, with its packets so far. */
struct mt_candidate {
  __u64 last_ns;
  __u32 packets;
  __u32 last_timestamp;
  __s32 score;
  __u16 last_sequence;
  __u16 ticks; /* for each number, in the last step */
  struct mt_held_packet held[MT_HELD_PACKETS];
};
