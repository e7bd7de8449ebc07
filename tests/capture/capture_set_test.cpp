#include "capture/files/capture_set.hpp"

#include <unistd.h>
#include <zlib.h>

#include <filesystem>
#include <string>
#include <vector>

#include "support/property.hpp"

namespace mediatap::test {
namespace {

using Packets = std::vector<std::pair<Timestamp, std::string>>;

struct Format {
  bool big_endian = false;
  bool nanoseconds = false;
  bool gzip = false;
};

class Saving : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(folder); }

  /// As a pcap file of Ethernet frames.
  void save(const std::string& name, const Packets& packets, Format format) const {
    std::string out;
    const auto put = [&](std::initializer_list<std::uint64_t> words) {
      for (const std::uint64_t word : words) {
        for (int byte = 0; byte < 4; ++byte) {
          out += static_cast<char>(word >> 8 * (format.big_endian ? 3 - byte : byte));
        }
      }
    };
    put({format.nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4, format.big_endian ? 0x20004U : 0x40002U, 0,
         0, 65'535, 1});
    for (const auto& [time, bytes] : packets) {
      const std::uint64_t ns = to_unix_ns(time);
      put({ns / 1'000'000'000, ns % 1'000'000'000 / (format.nanoseconds ? 1 : 1000), bytes.size(),
           bytes.size()});
      out += bytes;
    }
    std::filesystem::create_directories(folder);
    gzFile file = gzopen((folder / name).c_str(), format.gzip ? "w1" : "wT");
    gzfwrite(out.data(), 1, out.size(), file);
    ASSERT_EQ(gzclose(file), Z_OK);
  }

  /// Runs last until the next whole second, as they do in a replay.
  Packets read(bool takes_runs, std::size_t* in_runs = nullptr) const {
    CaptureSet captures({folder});
    Packets packets;
    while (const CapturedPacket* packet = captures.next()) {
      packets.emplace_back(packet->time, std::string(packet->bytes.begin(), packet->bytes.end()));
      const Timestamp until = floor<std::chrono::seconds>(packet->time) + 1s;
      for (const Frame& frame :
           takes_runs ? captures.next_run({}, until) : std::span<const Frame>()) {
        packets.emplace_back(frame.time, std::string(frame.bytes.begin(), frame.bytes.end()));
        if (in_runs != nullptr) {
          ++*in_runs;
        }
      }
    }
    return packets;
  }

  const std::filesystem::path folder = testing::TempDir() + "captures-" + std::to_string(getpid());
};

TEST_F(Saving, ACaptureInAnyFilesAndFormatsChangesNoPacket) {
  expect_property("re-saving", [this] {
    std::filesystem::remove_all(folder);
    Packets packets;
    std::vector<Packets> parts(1 + any_below(5));
    Timestamp time{1'750'000'000s};
    for (int run = any_below(20); run >= 0; --run) {
      Packets& part = parts[any_below(static_cast<int>(parts.size()))];
      for (int left = any_below(30); left >= 0; --left) {
        time += (1 + any_below(any_below(8) == 0 ? 5'000'000 : 1000)) * 1us;
        packets.emplace_back(time, std::string(1 + any_below(1500), static_cast<char>(left)));
        part.push_back(packets.back());
      }
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
      save(std::to_string(i), parts[i], {any_below(2) == 0, any_below(2) == 0, any_below(2) == 0});
    }
    RC_ASSERT(read(false) == packets);
    RC_ASSERT(read(true) == packets);
  });
}

TEST_F(Saving, RunsChangeNoPacketWhereTimesAreWrong) {
  std::size_t in_runs = 0;
  expect_property("runs", [&] {
    Packets packets;
    Timestamp time{1'750'000'000s};
    for (int left = 300; left > 0; --left) {
      time += (any_below(any_below(30) == 0 ? 8'000'000 : 20'000) - 2000) * 1us;
      const Duration error = any_below(30) == 0 ? (any_below(10'000) - 5000) * 1ms : 0ms;
      packets.emplace_back(time + error, std::string(1 + any_below(1500), static_cast<char>(left)));
    }
    save("capture", packets, {});
    RC_ASSERT(read(true, &in_runs) == read(false));
  });
  EXPECT_GT(in_runs, 1000U);
}

TEST_F(Saving, ProgressFollowsTheBytesOfAllFiles) {
  constexpr int kEach = 1000;
  for (const int file : {0, 1}) {
    save(std::to_string(file), Packets(kEach, {Timestamp(file * 1s), std::string(1500, 'x')}), {});
  }
  CaptureSet captures({folder});
  for (int read = 1; captures.next() != nullptr; ++read) {
    ASSERT_NEAR(captures.progress().value_or(-1), read / (2.0 * kEach), 0.05);
  }
  EXPECT_EQ(captures.progress(), 1.0);
}

}  // namespace
}  // namespace mediatap::test
