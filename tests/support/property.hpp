#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <functional>
#include <string>

namespace mediatap::test {

/// Seeded, so that a failure can be repeated. RC_PARAMS overrides it for a longer search.
inline void expect_property(const std::string& name, const std::function<void()>& property) {
  setenv("RC_PARAMS", "seed=1 max_success=20 max_size=100", 0);
  EXPECT_TRUE(rc::check(name, property));
}

inline int any_below(int limit) { return *rc::gen::resize(100, rc::gen::inRange(0, limit)); }

}  // namespace mediatap::test
