/* The numbers of STUN and of the framings around RTP, for the datapath and the agent. */
#pragma once

/* RFC 8489. */
#define STUN_SIZE 20
#define STUN_COOKIE 0x2112a442
#define STUN_COOKIE_AT 4
#define STUN_ATTRIBUTE_SIZE 4

/* RFC 8656. */
#define TURN_CHANNEL_SIZE 4
#define TURN_SEND_INDICATION 0x0016
#define TURN_DATA_INDICATION 0x0017
#define TURN_DATA_ATTRIBUTE 0x0013

/* RFC 2326, section 10.12: a frame's header is this mark, a channel, and two bytes of length. */
#define RTSP_MARK '$'
#define RTSP_HEADER_SIZE 4
#define RTSP_CHANNELS 16

/* Microsoft's TURN, on port 3478. Its attributes are not padded, and the first is always this. */
#define MS_TURN_SEND 0x0004
#define MS_TURN_DATA 0x0115
#define MS_TURN_FIRST_ATTRIBUTE 0x000f000472c64bc6ULL

/* Towards its ports 3479 to 3481: this type, the length of the rest, and a session identifier. */
#define MS_SESSION_TYPE 0xff10
#define MS_SESSION_ID_SIZE 8
#define MS_SESSION_SIZE 12

/* Discord's client asks for its own address with this type and length. The answer's type is 2. */
#define DISCORD_DISCOVERY 0x00010046
#define DISCORD_DISCOVERY_ANSWER 0x00020046
#define DISCORD_DISCOVERY_SIZE 74

/* RFC 9147: the type of a record, and the first byte of every version. */
#define DTLS_ALERT 0x15fe
#define DTLS_HANDSHAKE 0x16fe
