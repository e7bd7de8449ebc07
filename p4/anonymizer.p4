/* Replaces the addresses that are not Zoom's. docs/switch.md says what that hides. */
#pragma once

#include "state.p4"

/* fd00::/96, a private network. */
const bit<96> PSEUDONYM_NETWORK = 96w0xfd << 88;

/*
 * One round of an unbalanced Feistel cipher. A byte chooses a secret mask for the other three, so
 * the round can be undone, and no two words get the same pseudonym.
 */
control Round(in bit<8> chooser, inout bit<32> word) {
  action mix(bit<32> mask) { word = word ^ mask; }
  /* So that a table which failed to load lets no clear address out. */
  action blank() { word = 0; }

  table masks {
    key = { chooser: exact @name("byte"); }
    actions = { mix; @defaultonly blank; }
    const default_action = blank;
    size = 256;
  }

  apply { masks.apply(); }
}

/* SWITCH_CIPHER_ROUNDS rounds. The last byte goes first, because neighbours differ there. */
control Cipher(inout bit<32> word) {
  Round() round0;
  Round() round1;
  Round() round2;
  Round() round3;
  Round() round4;
  Round() round5;
  Round() round6;
  Round() round7;

  apply {
    round0.apply(word[7:0], word);
    round1.apply(word[15:8], word);
    round2.apply(word[23:16], word);
    round3.apply(word[31:24], word);
    round4.apply(word[7:0], word);
    round5.apply(word[15:8], word);
    round6.apply(word[23:16], word);
    round7.apply(word[31:24], word);
  }
}

/* An IPv6 address goes through the cipher as its 32-bit CRC. */
control HideAddress(in bool is_on, in bit<8> is_listed, in bool is_ipv4, inout bit<32> ipv4,
                    inout bit<128> ipv6) {
  Cipher() cipher;

  apply {
    bit<32> word;
    if (is_ipv4) {
      word = ipv4;
    } else {
      Ipv6Crc.apply(ipv6, 0, word);
    }
    cipher.apply(word);
    if (is_on && is_listed == 0) {
      if (is_ipv4) {
        ipv4 = word;
      } else {
        ipv6 = PSEUDONYM_NETWORK ++ word;
      }
    }
  }
}

/* The caller renews the IPv4 header's checksum. */
control Anonymizer(inout network_headers_t headers, in listed_t listed) {
  HideAddress() source;
  HideAddress() destination;
  bool is_on;

  /* A transport checksum would give away 16 bits of the old addresses. */
  action on() {
    is_on = true;
    headers.ethernet.source = 0;
    headers.ethernet.destination = 0;
    headers.checksum.value = 0;
  }

  action off() { is_on = false; }

  table anonymize {
    actions = { on; off; }
    default_action = off;
    size = 1;
  }

  apply {
    anonymize.apply();
    source.apply(is_on, listed.source, headers.ipv4.isValid(), headers.ipv4.source,
                 headers.ipv6.source);
    destination.apply(is_on, listed.destination, headers.ipv4.isValid(),
                      headers.ipv4.destination, headers.ipv6.destination);
  }
}
