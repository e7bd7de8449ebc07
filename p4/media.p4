/* Packets and bytes of each kind of media, and of each stream. */
#pragma once

#include "state.p4"

/* Counts a packet that has an RTP header. The caller counts `media`, and those without a slot. */
control CountStream(in headers_t headers, in bit<32> from, in bit<32> to, in ticks_t now,
                    out Media media, out bool no_slot) {
  StreamCounts() streams;

  action is(Media kind) { media = kind; }

  /* The message's type decides. Payload types are shared between the kinds. */
  table media_kinds {
    key = { headers.zoom.message.type: exact; }
    actions = { is; }
    const entries = {
      ZOOM_AUDIO: is(Media.AUDIO);
      ZOOM_SCREEN: is(Media.SCREEN);
    }
    const default_action = is(Media.VIDEO);
  }

  apply {
    media_kinds.apply();
    stream_t stream;
    stream.ssrc = headers.zoom.rtp.ssrc;
    stream.ports = headers.network.ports.source ++ headers.network.ports.destination;
    stream.bytes = headers.network.udp.length;
    if (headers.network.ipv4.isValid()) {
      stream.source = headers.network.ipv4.source;
      stream.destination = headers.network.ipv4.destination;
    } else {
      stream.source = headers.network.ipv6.source[31:0];
      stream.destination = headers.network.ipv6.destination[31:0];
    }
    StreamCrc.apply(from, to, headers.zoom.rtp.ssrc, stream.crc);
    no_slot = false;
    streams.apply(headers.zoom.rtp.isValid(), stream.crc[STREAM_SLOT_BITS - 1:0], stream, now,
                  no_slot);
  }
}
