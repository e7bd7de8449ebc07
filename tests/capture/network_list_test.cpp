#include "capture/text/network_list.hpp"

#include <gmock/gmock.h>

namespace mediatap {
namespace {

using namespace std::string_literals;

std::string parsed(const std::string& text) {
  std::string out;
  const NetworkList list = NetworkList::parse(text, "list.txt");
  for (const Prefix& prefix : list.prefixes()) {
    out += prefix.to_string() + " ";
  }
  return out;
}

TEST(NetworkList, MatchesUpToTheEdgesOfANetwork) {
  const auto list = NetworkList::parse("10.0.0.0/8 10.1.0.0/16 192.0.2.128/25 ::/1", "test");
  for (const auto* inside : {"10.0.0.0", "10.255.255.255", "192.0.2.128", "7fff::1"}) {
    EXPECT_TRUE(list.contains(*Address::parse(inside))) << inside;
  }
  for (const auto* outside : {"9.255.255.255", "11.0.0.0", "192.0.2.127", "8000::"}) {
    EXPECT_FALSE(list.contains(*Address::parse(outside))) << outside;
  }
}

TEST(NetworkList, TakesCommentsBareAddressesAndHostBits) {
  EXPECT_EQ(parsed("# Zoom\n\n 192.0.2.7  # one host\n10.1.2.3/8, 2001:DB8::1"),
            "10.0.0.0/8 192.0.2.7/32 2001:db8::1/128 ");
}

TEST(NetworkList, IsReadHoweverItWasSaved) {
  const std::string text = "1.0.0.0/8\r\n2.0.0.0/8\r";
  std::string little;
  std::string big;
  for (const char character : text) {
    little += {character, '\0'};
    big += {'\0', character};
  }
  for (const std::string& saved :
       {text, "\xef\xbb\xbf" + text, "\xff\xfe" + little, "\xfe\xff" + big, little, big}) {
    EXPECT_EQ(parsed(saved), "1.0.0.0/8 2.0.0.0/8 ");
  }
}

TEST(NetworkList, ABadLineIsNamed) {
  for (const auto& bad :
       {"10.0.0/8"s, "10.0.0.0/33"s, "10.0.0.0/"s, "10.0.0.0/8x"s, "1.1.1.1\0x"s}) {
    EXPECT_THAT([&] { parsed("# first\r\n1.0.0.0/8\r\n" + bad); },
                testing::ThrowsMessage<std::runtime_error>(testing::StartsWith("list.txt:3: ")))
        << bad;
  }
}

}  // namespace
}  // namespace mediatap
