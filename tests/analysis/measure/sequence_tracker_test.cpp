#include "analysis/measure/quality/sequence_tracker.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

class Sequence : public testing::Test {
 protected:
  /// Timestamps follow the numbers, as a real sender's do.
  Arrival add(std::initializer_list<int> numbers) {
    Arrival last{};
    for (const int number : numbers) {
      now += 20ms;
      last = tracker.add(number, {static_cast<std::uint32_t>(number * 160)}, now).arrival;
    }
    return last;
  }

  SequenceTracker tracker;
  Timestamp now;
};

TEST_F(Sequence, AGapIsLossUntilThePacketComes) {
  add({1, 2, 5});
  EXPECT_EQ(tracker.missing(), 2);
  EXPECT_EQ(add({3}), Arrival::kReordered);
  EXPECT_EQ(tracker.missing(), 1);
}

TEST_F(Sequence, LatePacketFromBeforeTheWrapIsNotLoss) {
  EXPECT_EQ(add({65533, 65534, 65536, 65537, 65535}), Arrival::kReordered);
  add({65538});
  EXPECT_EQ(tracker.missing(), 0);
}

TEST_F(Sequence, DuplicatesDoNotLowerLoss) {
  EXPECT_EQ(add({1, 3, 3, 1, 3}), Arrival::kDuplicate);
  EXPECT_EQ(tracker.missing(), 1);
}

TEST_F(Sequence, APacketFromBeforeTheFirstExtendsTheRange) {
  EXPECT_EQ(add({10, 11, 7}), Arrival::kReordered);
  EXPECT_EQ(tracker.missing(), 2);
}

TEST_F(Sequence, AGapThatHasLeftTheWindowLeavesNoTrace) {
  add({1, 3});
  for (int number = 4; number < 5000; ++number) {
    ASSERT_EQ(add({number}), Arrival::kInOrder);
    ASSERT_EQ(add({number - 1}), Arrival::kDuplicate) << number;
  }
  EXPECT_EQ(tracker.missing(), 1);
}

TEST_F(Sequence, AJumpUnder3000IsLoss) {
  add({1, 3000, 3001});
  EXPECT_EQ(tracker.missing(), 2998);
}

TEST_F(Sequence, ALargerJumpIsARestart) {
  EXPECT_EQ(add({1, 2, 3002, 3003}), Arrival::kInOrder);
  add({3005});
  EXPECT_EQ(tracker.missing(), 1);
}

TEST_F(Sequence, ARestartFromZeroAfterHoldIsNeitherLossNorDuplicates) {
  for (int number = 0; number < 500; ++number) {
    add({number});
  }
  now += 10s;
  EXPECT_EQ(add({0, 1, 2}), Arrival::kInOrder);
  EXPECT_EQ(tracker.missing(), 0);
}

TEST_F(Sequence, OneStrayPacketChangesNothing) {
  EXPECT_EQ(add({1, 2, 30000}), Arrival::kJump);
  EXPECT_EQ(add({3}), Arrival::kInOrder);
  EXPECT_EQ(tracker.missing(), 0);
}

}  // namespace
}  // namespace mediatap
