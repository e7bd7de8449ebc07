#include "capture/live/offloads.hpp"

#include <gmock/gmock.h>

namespace mediatap {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Offloads gateway() {
  return {{{1, {.master = 3, .name = "eth1", .flowtable = "fast"}},
           {2, {.master = 3, .name = "wlan0"}},
           {3, {.name = "br0", .kind = "bridge"}},
           {4, {.parent = 3, .name = "br0.10", .kind = "vlan"}},
           {5, {.name = "ppp0", .kind = "ppp"}},
           {6, {.name = "wg0", .kind = "wireguard"}}}};
}

TEST(Offloads, SoftwarePassesOnlyWhatLiesOnTopOfItsDevices) {
  const Offloads offloads = gateway();
  for (const unsigned index : {1, 2, 6, 99}) {
    EXPECT_EQ(offloads.bypass_of(index).warning, "") << index;
  }
  EXPECT_THAT(offloads.bypass_of(3).ports, ElementsAre("eth1", "wlan0"));
  for (const unsigned index : {4, 5}) {
    EXPECT_THAT(offloads.bypass_of(index).warning, HasSubstr("such as eth1"));
    EXPECT_THAT(offloads.bypass_of(index).ports, IsEmpty());
  }
}

TEST(Offloads, HardwarePassesTheDevicesToo) {
  Offloads offloads = gateway();
  offloads.devices[1].in_hardware = true;
  for (const unsigned index : {1, 3, 4}) {
    EXPECT_THAT(offloads.bypass_of(index).warning, HasSubstr("in hardware"));
    EXPECT_THAT(offloads.bypass_of(index).ports, IsEmpty());
  }
  EXPECT_EQ(offloads.bypass_of(6).warning, "");
}

}  // namespace
}  // namespace mediatap
