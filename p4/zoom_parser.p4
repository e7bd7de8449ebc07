/* From the UDP payload to RTP, by the steps of datapath/zoom_message.h. It runs on any port. */
#pragma once

#include "headers.p4"

parser ZoomParser(packet_in packet, out zoom_headers_t headers, inout payload_t payload) {
  state start {
    transition select(packet.lookahead<bit<8>>()) {
      (bit<8>)(ZOOM_STUN_REQUEST_START >> 24): maybe_stun;
      ZOOM_PING: maybe_ping;
      ZOOM_PONG: maybe_ping;
      ZOOM_DATA: data;
      ZOOM_TIME_WRAPPER: bare_message;
      ZOOM_COUNTERS: bare_message;
      ZOOM_CHANNEL_SETUP: bare_message;
      ZOOM_SCREEN_WRAPPER: bare_message;
      ZOOM_AUDIO: bare_message;
      ZOOM_VIDEO: bare_message;
      ZOOM_RATE_CONTROL: bare_message;
      ZOOM_SCREEN: bare_message;
      ZOOM_PEER_CHECK: bare_message;
      ZOOM_VIDEO_REPORT: bare_message;
      ZOOM_AUDIO_REPORT: bare_message;
      ZOOM_SCREEN_REPORT: bare_message;
      default: accept;
    }
  }

  state maybe_stun {
    transition select(packet.lookahead<bit<32>>()) {
      ZOOM_STUN_REQUEST_START: maybe_probe;
      default: accept;
    }
  }

  state maybe_probe {
    transition select(packet.lookahead<zoom_probe_t>().attribute) {
      ZOOM_STUN_ATTRIBUTE_START: probe;
      default: accept;
    }
  }

  state probe {
    payload.form = Form.PROBE;
    transition accept;
  }

  state maybe_ping {
    transition select(packet.lookahead<zoom_ping_t>().counter_high) {
      0: ping;
      default: accept;
    }
  }

  state ping {
    payload.form = Form.PING;
    transition accept;
  }

  state data {
    payload.form = Form.DATA;
    transition select(packet.lookahead<zoom_data_2019_t>().signature) {
      ZOOM_SIGNATURE: data_2019;
      default: data_current;
    }
  }

  state data_2019 {
    packet.extract(headers.data_2019);
    transition signed_message;
  }

  state data_current {
    packet.extract(headers.data);
    transition wrappers;
  }

  state bare_message {
    payload.form = Form.MESSAGE;
    transition wrappers;
  }

  state wrappers {
    transition select(packet.lookahead<bit<8>>()) {
      ZOOM_TIME_WRAPPER: time_wrapper;
      ZOOM_SCREEN_WRAPPER: maybe_screen_wrapper;
      default: message;
    }
  }

  state time_wrapper {
    packet.extract(headers.time_wrapper);
    transition select(packet.lookahead<bit<8>>()) {
      ZOOM_SCREEN_WRAPPER: maybe_screen_wrapper;
      default: message;
    }
  }

  state maybe_screen_wrapper {
    transition select(packet.lookahead<zoom_wrapper_t>().zeros) {
      0: screen_wrapper;
      default: message;
    }
  }

  state screen_wrapper {
    packet.extract(headers.screen_wrapper);
    transition message;
  }

  state message {
    transition select(packet.lookahead<bit<32>>()) {
      ZOOM_RATE_CONTROL_START: rate_control;
      default: maybe_signed;
    }
  }

  state rate_control {
    payload.likely = 1;
    transition accept;
  }

  state maybe_signed {
    transition select(packet.lookahead<zoom_signed_t>().signature) {
      ZOOM_SIGNATURE: signed_message;
      default: accept;
    }
  }

  state signed_message {
    payload.likely = 1;
    packet.extract(headers.message);
    transition select(headers.message.type, headers.message.header_size) {
      (ZOOM_AUDIO, ZOOM_AUDIO_HEADER_SIZE): audio;
      (ZOOM_VIDEO, ZOOM_VIDEO_HEADER_SIZE): video;
      (ZOOM_VIDEO, ZOOM_SHORT_HEADER_SIZE): short_form;
      (ZOOM_SCREEN, ZOOM_SHORT_HEADER_SIZE): short_form;
      default: accept;
    }
  }

  state audio {
    packet.extract(headers.audio);
    transition maybe_rtp;
  }

  state video {
    packet.extract(headers.video);
    transition maybe_rtp;
  }

  state short_form {
    packet.extract(headers.short_form);
    transition maybe_rtp;
  }

  state maybe_rtp {
    transition select(packet.lookahead<bit<2>>()) {
      RTP_VERSION: rtp;
      default: accept;
    }
  }

  state rtp {
    packet.extract(headers.rtp);
    transition accept;
  }
}
