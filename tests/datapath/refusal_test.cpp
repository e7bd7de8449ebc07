#include "capture/datapath/refusal.hpp"

#include <gmock/gmock.h>

namespace mediatap::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST(Refusal, BlamesTheVersionOnlyIfItIsTooOld) {
  for (const char* release : {"5.15.0-91-generic", "6.0.12", "4.19"}) {
    EXPECT_THAT(explain_refusal(EINVAL, release, "unknown func"), HasSubstr("need Linux 6.1"));
  }
  for (const char* release : {"6.1.0-rpi7-rpi-v8", "6.12.1", "10.0", "custom", ""}) {
    EXPECT_THAT(explain_refusal(EINVAL, release, ""), Not(HasSubstr("Linux 6.1"))) << release;
  }
}

TEST(Refusal, QuotesTheVerifier) {
  const std::string reason = verifiers_reason(
      "-- BEGIN PROG LOAD LOG --\n7: (69) r1 = *(u16 *)(r2 +1)\nmisaligned access\n"
      "processed 8 insns (limit 1000000)\n-- END PROG LOAD LOG --\n");
  EXPECT_EQ(reason, "misaligned access");
  EXPECT_THAT(explain_refusal(EACCES, "6.1.0", reason),
              AllOf(HasSubstr(reason), HasSubstr("--verbose")));
  EXPECT_EQ(verifiers_reason("libbpf: failed to load object\n"), "");
}

TEST(Refusal, NamesAKernelWithoutBpfAndAPolicyThatForbidsIt) {
  EXPECT_THAT(explain_refusal(ENOSYS, "6.6.0", ""), HasSubstr("CONFIG_BPF_SYSCALL"));
  EXPECT_THAT(explain_refusal(EPERM, "6.6.0", ""), HasSubstr("forbidden"));
}

}  // namespace
}  // namespace mediatap::test
