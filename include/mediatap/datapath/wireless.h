/* What access points and routers send of the frames that they see: CAPWAP and TZSP. */
#pragma once

#include "mediatap/datapath/link.h"

#define CAPWAP_PORT 5247
#define CAPWAP_SIZE 8
#define CAPWAP_NATIVE 0x01   /* in byte 2: the frame is 802.11, not Ethernet */
#define CAPWAP_FRAGMENT 0x80 /* these two are in byte 3 */
#define CAPWAP_KEEP_ALIVE 0x08

#define TZSP_PORT 37008
#define TZSP_SIZE 4
#define TZSP_ETHERNET 1
#define TZSP_WIFI 18
#define TZSP_PADDING 0
#define TZSP_END 1
#define TZSP_MAX_TAGS 12

/* RFC 5415, section 4.3. As in IP, a first fragment stands for its whole frame. */
DP_INLINE bool enter_capwap(struct dp_packet* packet, const __u8* header) {
  const __u32 size = (header[1] >> 3) * 4;
  if (header[0] != 0 || size < CAPWAP_SIZE || (header[3] & CAPWAP_KEEP_ALIVE) ||
      ((header[3] & CAPWAP_FRAGMENT) && be16(header + 6) >> 3)) {
    return false;
  }
  return enter(packet, header[2] & CAPWAP_NATIVE ? ETHERTYPE_WIFI : ETHERTYPE_ETHERNET, size);
}

/* Version 1, of a frame that was received or is to be sent. Tags lie between header and frame. */
DP_INLINE bool enter_tzsp(const struct dp_frame* frame, struct dp_packet* packet,
                          const __u8* header) {
  const __u16 link = be16(header + 2);
  if (header[0] != 1 || header[1] > 1 || (link != TZSP_ETHERNET && link != TZSP_WIFI)) {
    return false;
  }
  packet->protocol = link == TZSP_WIFI ? ETHERTYPE_WIFI : ETHERTYPE_ETHERNET;
  packet->end = packet->offset + TZSP_SIZE;
  for (int i = 0; i < TZSP_MAX_TAGS; i++) {
    DP_FORGET();
    const __u8* tag = dp_frame_at(frame, packet->end, 2);
    if (!tag) {
      return false;
    }
    if (tag[0] == TZSP_END) {
      packet->offset = packet->end + 1;
      return true;
    }
    packet->end += tag[0] == TZSP_PADDING ? 1 : 2 + tag[1];
  }
  return false;
}
