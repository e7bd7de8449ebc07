/* What the P4 programs and `mediatap p4-entries` must agree on. */
#pragma once

#define SWITCH_IPV4_NETWORKS 1024
#define SWITCH_IPV6_NETWORKS 512

/* The switch's clock counts in 2^16 ns, and so its 32 bits wrap after 78 hours. */
#define SWITCH_TICK_BITS 16

#define SWITCH_CIPHER_ROUNDS 8

/* Tofino truncates only what it mirrors. The copy has a header of its own until it leaves. */
#define SWITCH_MIRROR_SESSION 1
#define SWITCH_MIRROR_HEADER_SIZE 2
