#include <gtest/gtest.h>

#include <algorithm>

#include "events/community_id.hpp"
#include "output/privacy/crypto_pan.hpp"

namespace mediatap {
namespace {

Address address(std::string_view text) { return Address::parse(text).value(); }

/// The key and addresses of the sample that comes with Crypto-PAn.
TEST(CryptoPan, GivesThePublishedAddresses) {
  CryptoPan hide(
      CryptoPan::parse_key("1522178d33a4cf80130a5b1649907d10d8988f837979652762574c2d2a842202\n")
          .value());
  EXPECT_EQ(hide(address("128.11.68.132")).to_string(), "135.242.180.132");
  EXPECT_EQ(hide(address("129.118.74.4")).to_string(), "134.136.186.123");
}

TEST(CryptoPan, KeepsTheCommonPrefixOfIpv6AddressesAndNoMore) {
  CryptoPan hide(CryptoPan::random_key());
  const Address first = hide(address("2001:db8::1"));
  const Address second = hide(address("2001:db8:0:0:8000::1"));
  EXPECT_TRUE(std::ranges::equal(first.bytes().first(8), second.bytes().first(8)));
  EXPECT_EQ((first.bytes()[8] ^ second.bytes()[8]) & 0x80, 0x80);
  EXPECT_NE(first, address("2001:db8::1"));
}

TEST(CommunityId, GivesTheSpecificationsValuesEitherWayRound) {
  const Endpoint client(address("128.232.110.120"), 34855);
  const Endpoint server(address("66.35.250.204"), 80);
  EXPECT_EQ(CommunityId(client, server, MT_TCP).text(), "1:LQU9qZlK+B5F3KDmev6m5PMibrg=");
  EXPECT_EQ(CommunityId(server, client, MT_TCP).text(), "1:LQU9qZlK+B5F3KDmev6m5PMibrg=");
  EXPECT_EQ(CommunityId({address("192.168.1.52"), 54585}, {address("8.8.8.8"), 53}, MT_UDP).text(),
            "1:d/FP5EW3wiY1vCndhwleRRKHowQ=");
}

}  // namespace
}  // namespace mediatap
