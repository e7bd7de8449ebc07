/* Zoom's ports, types and offsets, for C and for P4. docs/zoom.md describes the format. */
#pragma once

#define ZOOM_MEDIA_PORT_FIRST 8801
#define ZOOM_MEDIA_PORT_LAST 8810
#define ZOOM_STUN_PORT_FIRST 3478
#define ZOOM_STUN_PORT_LAST 3479
#define ZOOM_CONTROL_PORT 443

/* The server header, by its first byte. */
#define ZOOM_HELLO 1
#define ZOOM_HELLO_ANSWER 2
#define ZOOM_PING 3
#define ZOOM_PONG 4
#define ZOOM_DATA 5
#define ZOOM_CONTROL 7

#define ZOOM_PING_MIN_SIZE 13
#define ZOOM_PING_TOKEN_AT 1
#define ZOOM_DATA_SEQUENCE_AT 1
#define ZOOM_DATA_FLAGS_AT 7
#define ZOOM_DATA_SIZE 8
#define ZOOM_DATA_SIZE_2019 1
#define ZOOM_FLAG_WRAPPED 0x01
#define ZOOM_FLAG_FROM_SERVER 0x04

/* Messages, by their first byte. */
#define ZOOM_TIME_WRAPPER 7
#define ZOOM_COUNTERS 10
#define ZOOM_CHANNEL_SETUP 12
#define ZOOM_SCREEN_WRAPPER 13
#define ZOOM_AUDIO 15
#define ZOOM_VIDEO 16
#define ZOOM_RATE_CONTROL 21
#define ZOOM_SCREEN 30
#define ZOOM_PEER_CHECK 31
#define ZOOM_VIDEO_REPORT 33
#define ZOOM_AUDIO_REPORT 34
#define ZOOM_SCREEN_REPORT 35

#define ZOOM_WRAPPER_SIZE 7
#define ZOOM_SCREEN_WRAPPER_ZEROS_AT 5

/* Media messages. */
#define ZOOM_SIGNATURE 0x0100fb90
#define ZOOM_SIGNATURE_AT 1
#define ZOOM_HEADER_SIZE_AT 6
#define ZOOM_HOP_SEQUENCE_AT 9
#define ZOOM_HOP_CLOCK_AT 11
#define ZOOM_MEDIA_MIN_SIZE 15
#define ZOOM_AUDIO_LENGTH_SIZE 2
#define ZOOM_REPORT_HEADER_SIZE 16
#define ZOOM_FRAME_NUMBER_AT 21
#define ZOOM_FRAME_PACKETS_AT 23

/* The header sizes that have been seen. C reads the size; a switch's parser has to know it. */
#define ZOOM_AUDIO_HEADER_SIZE 17
#define ZOOM_VIDEO_HEADER_SIZE 24
#define ZOOM_SHORT_HEADER_SIZE 20 /* screen share, and video without the frame fields */

/* Rate-control messages. */
#define ZOOM_RATE_CONTROL_START 0x15010000
#define ZOOM_SUBTYPE_AT 9
#define ZOOM_FEEDBACK 0x00
#define ZOOM_FILLER 0x33
#define ZOOM_FILLER_SEQUENCE_AT 13
#define ZOOM_FEEDBACK_COUNT_AT 11
#define ZOOM_FEEDBACK_BLOCKS_AT 12

/* A feedback block. Its last byte gives the length of what follows it. */
#define ZOOM_BLOCK_SIZE 48
#define ZOOM_BLOCK_KIND_AT 2
#define ZOOM_BLOCK_ECHO_AT 28
#define ZOOM_BLOCK_HELD_AT 32
#define ZOOM_BLOCK_RECEIVED_AT 36
#define ZOOM_BLOCK_LOST_AT 38

/* RTP. */
#define ZOOM_FEC_PAYLOAD_TYPE 110
#define ZOOM_VIDEO_FRAME_EXTENSION 3
#define ZOOM_VIDEO_FRAME_START 0x08 /* in the extension's first byte */
#define ZOOM_SCREEN_FRAME_EXTENSION 4
#define ZOOM_SCREEN_FRAME_START 0x80 /* in its second byte */

/* The start of a probe, and of its one attribute. Zoom's STUN has no magic cookie. */
#define ZOOM_STUN_REQUEST_START 0x00010018
#define ZOOM_STUN_ATTRIBUTE_START 0x01010014
#define ZOOM_STUN_ATTRIBUTE_AT 20
