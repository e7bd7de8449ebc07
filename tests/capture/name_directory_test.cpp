#include "capture/names/name_directory.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace mediatap {
namespace {

constexpr Timestamp kNow(1'750'000'000s);
constexpr MacAddress kMac{2, 0, 0, 0, 0, 0xa2};
constexpr MacAddress kOtherMac{2, 0, 0, 0, 0, 9};
constexpr Text kKea = "address,hwaddr,valid_lifetime,expire,hostname,state\n";

class LiveNames : public testing::Test {
 protected:
  LiveNames() { std::filesystem::create_directory(folder_); }
  ~LiveNames() override {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::string write(const std::string& name, Text content) const {
    std::ofstream(folder_ / name) << content;
    return folder_ / name;
  }

  std::string name_of(Text address, Text leases, const Maybe<MacAddress>& mac = {}) const {
    NameDirectory directory({write("leases", leases)});
    directory.read();
    return std::string(directory.current_name(Address::parse(address).value(), kNow, mac));
  }

 private:
  std::filesystem::path folder_ = fmt::format("{}names{}", testing::TempDir(), getpid());
};

TEST_F(LiveNames, SlowClockDoesNotChooseAnEarlierHolder) {
  EXPECT_EQ(name_of("10.0.0.2", fmt::format("{}10.0.0.2,,3600,1750001000,earlier,0\n"
                                            "10.0.0.2,,3600,1760000000,latest,0\n",
                                            kKea)),
            "latest");
}

TEST_F(LiveNames, LeaseFromBeforeTheClockWasSetHoldsUntilItIsTakenBack) {
  EXPECT_EQ(name_of("10.0.0.2", fmt::format("{}10.0.0.2,,3600,3700,desk,0\n", kKea)), "desk");
  EXPECT_EQ(name_of("10.0.0.2", fmt::format("{}10.0.0.2,,0,100,desk,0\n", kKea)), "");
}

TEST_F(LiveNames, ExpiredLeaseNamesOnlyTheHostThatHadIt) {
  const Text leases = "1740000000 02:00:00:00:00:a2 10.0.0.2 desk *\n";
  EXPECT_EQ(name_of("10.0.0.2", leases, kMac), "desk");
  EXPECT_EQ(name_of("10.0.0.2", leases, kOtherMac), "");
  EXPECT_EQ(name_of("10.0.0.2", leases), "");
}

TEST_F(LiveNames, EveryFormatTellsItsMacAddresses) {
  for (const Text leases : {
           "0 02:00:00:00:00:A2 10.0.0.2 desk *\n",
           "0 7 fd00::2 desk 00:01:00:01:2b:3c:4d:5e:02:00:00:00:00:a2\n",
           "# lan 2:0:0:0:0:a2 ipv4 desk -1 a000002 32 10.0.0.2/32\n",
           "# lan 000300010200000000a2 7 desk -1 2 128 fd00::2/128 2001:db8::2/128\n",
           "lease 10.0.0.2 { hardware ethernet 02:00:00:00:00:a2; client-hostname \"desk\"; }\n",
           // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one file of two lines.
           "address,hwaddr,valid_lifetime,expire,hostname\n"
           "10.0.0.2,02:00:00:00:00:a2,60,1750000001,desk\n",
       }) {
    EXPECT_EQ(name_of("fd00::abcd", leases, kMac), "desk") << leases;
    EXPECT_EQ(name_of("fd00::abcd", leases, kOtherMac), "") << leases;
    EXPECT_EQ(name_of("10.0.0.99", leases, kMac), "") << leases;
  }
}

TEST_F(LiveNames, MacAddressNamesNobodyWhenInDoubt) {
  for (const Text leases : {
           "0 02:00:00:00:00:a2 10.0.0.2 desk *\n0 02:00:00:00:00:a2 10.0.0.3 phone *\n",
           "0 02:00:00:00:00:a2 10.0.0.2 desk *\n0 02:00:00:00:00:a2 10.0.0.3 * *\n",
           "0 02:00:00:00:00:a2 10.0.0.2 desk *\n0 02:00:00:00:00:09 10.0.0.2 successor *\n",
           "1740000000 02:00:00:00:00:a2 10.0.0.2 expired *\n",
           "0 7 fd00::2 uuid 00:04:00:01:02:00:00:00:00:a2\n",
       }) {
    EXPECT_EQ(name_of("fd00::abcd", leases, kMac), "") << leases;
  }
}

TEST_F(LiveNames, HostsFileNamesATemporaryAddressThroughTheLease) {
  NameDirectory directory({write("hosts", "10.0.0.2 reception\n"),
                           write("leases", "0 02:00:00:00:00:a2 10.0.0.2 DESKTOP-4F *\n")});
  directory.read();
  EXPECT_EQ(directory.current_name(Address::parse("fd00::abcd").value(), kNow, kMac), "reception");
}

TEST_F(LiveNames, OldNamesStayWhileTheFileIsBadAndEachFaultCountsOnce) {
  const std::string path = write("hosts", "10.0.0.2 old\n");
  NameDirectory directory({path});
  const auto look = [&] {
    directory.follow();
    directory.follow();
    return std::pair(directory.name_at(Address::parse("10.0.0.2").value(), kNow),
                     directory.errors());
  };
  using Seen = std::pair<Text, Count>;
  EXPECT_EQ(look(), Seen("old", 0));
  write("hosts", std::string(512, '\0'));
  EXPECT_EQ(look(), Seen("old", 1));
  std::filesystem::remove(path);
  EXPECT_EQ(look(), Seen("old", 2));
  write("hosts", "10.0.0.2 new\n");
  EXPECT_EQ(look(), Seen("new", 2));
}

}  // namespace
}  // namespace mediatap
