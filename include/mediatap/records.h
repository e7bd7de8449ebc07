/* What the datapath sends to the agent. */
#pragma once

#include "mediatap/stream.h"

enum mt_record_type { MT_RECORD_MEDIA } MT_ONE_BYTE;

struct mt_record_header {
  __u64 time_ns;
  struct mt_flow_key flow;
  struct mt_flow_role role;
  enum mt_record_type type;
  __u8 sender_end;
  __u16 padding;
};

/* From Zoom's media message and its RTP extensions. */
struct mt_zoom_media {
  __u32 hop_clock_ms; /* the clock of this hop's sender: the client or the server */
  __u32 hop_lost;     /* packets of this media kind that this hop has lost so far */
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
};
