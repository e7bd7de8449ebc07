#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <set>

#include "output/delivery/destination.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

class BoundedLog : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(folder); }
  void TearDown() override { fs::remove_all(folder); }

  void write(int batches) const {
    Destination log(folder / "log", Destination::Mode::kAppend, 8000);
    log.open();
    for (int batch = 0; batch < batches; ++batch) {
      std::string lines;
      for (int i = 0; i < 170; ++i) {
        lines += fmt::format("{:9}\n", batch * 170 + i);
      }
      for (std::string_view rest = lines; !rest.empty();) {
        rest.remove_prefix(log.write(rest, 1s));
      }
    }
  }

  const fs::path folder = fs::temp_directory_path() / fmt::format("mediatap-log-{}", getpid());
};

TEST_F(BoundedLog, KeepsTheNewestWholeLinesWithinItsSize) {
  write(30);
  std::set<int> numbers;
  for (const fs::path& part : fs::directory_iterator(folder)) {
    EXPECT_EQ(fs::file_size(part) % 10, 0);
    std::ifstream in(part);
    numbers.insert(std::istream_iterator<int>(in), {});
  }
  EXPECT_THAT(numbers.size() * 10, testing::AllOf(testing::Gt(7000), testing::Le(8000)));
  EXPECT_EQ(*numbers.rbegin(), 30 * 170 - 1);
  EXPECT_EQ(*numbers.begin(), 30 * 170 - numbers.size());
}

TEST_F(BoundedLog, CountsLogrotatesPartsAndTouchesNoOtherFile) {
  for (const char* name : {"log.2.gz", "log.bak", "other.1", "log.1.txt"}) {
    std::ofstream(folder / name) << std::string(7000, 'x');
    fs::last_write_time(folder / name, fs::file_time_type::clock::now() - 1h);
  }
  write(1);
  EXPECT_FALSE(fs::exists(folder / "log.2.gz"));
  for (const char* name : {"log.bak", "other.1", "log.1.txt"}) {
    EXPECT_TRUE(fs::exists(folder / name)) << name;
  }
}

}  // namespace
}  // namespace mediatap
