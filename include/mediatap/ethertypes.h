/* What follows a link header, from the IEEE's list. */
#pragma once

#define ETHERTYPE_WIFI 0x0011 /* our own, from where the list has lengths: 802.11 comes next */
#define ETHERTYPE_IPV4 0x0800
#define ETHERTYPE_ERSPAN_III 0x22eb
#define ETHERTYPE_ETHERNET 0x6558 /* "transparent bridging": an Ethernet header comes next */
#define ETHERTYPE_VLAN 0x8100
#define ETHERTYPE_IPV6 0x86dd
#define ETHERTYPE_MPLS 0x8847
#define ETHERTYPE_MPLS_MULTICAST 0x8848
#define ETHERTYPE_PPPOE 0x8864
#define ETHERTYPE_QINQ 0x88a8
#define ETHERTYPE_ERSPAN_II 0x88be
#define ETHERTYPE_QINQ_OLD 0x9100
