#include "pipeline/memory.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

TEST(Limits, FollowTheHostsMemory) {
  EXPECT_EQ(fitted(98'304, 230 << 20), 12'288);
  EXPECT_EQ(fitted(98'304, 1990U << 20), 98'304);
  EXPECT_EQ(fitted(98'304, std::uint64_t{1} << 40), 98'304);
}

}  // namespace
}  // namespace mediatap
