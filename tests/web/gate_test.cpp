#include "web/gate.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

unsigned status_of(const Gate& gate, const Request& request) {
  return gate.refusal_of(request).value_or(Response()).status;
}

TEST(Gate, WithoutAPasswordALoopbackHostPasses) {
  for (const char* host :
       {"localhost", "LocalHost:8480", "127.0.0.1", "127.9.9.9:80", "[::1]", "[::1]:8480"}) {
    EXPECT_EQ(status_of(Gate(""), {.host = host}), 200U) << host;
  }
}

TEST(Gate, WithoutAPasswordAnyOtherHostIsRefused) {
  for (const char* host : {"", "example.org", "localhost.example.org", "127.0.0.1.example.org",
                           "localhost:80@example.org", "192.0.2.1:8480", "[::2]", "0.0.0.0"}) {
    EXPECT_EQ(status_of(Gate(""), {.host = host, .password = ""}), 403U) << host;
  }
}

TEST(Gate, ThePasswordPassesUnderAnyHost) {
  EXPECT_EQ(status_of(Gate("secret"), {.host = "example.org", .password = "secret"}), 200U);
}

TEST(Gate, WithAPasswordEvenLoopbackIsAskedForIt) {
  const Maybe<Response> refusal = Gate("secret").refusal_of({.host = "localhost"});
  ASSERT_TRUE(refusal);
  EXPECT_EQ(refusal->status, 401U);
  EXPECT_TRUE(refusal->headers.at("WWW-Authenticate").starts_with("Basic "));
}

TEST(Gate, OnlyTheWholePasswordCounts) {
  for (const char* guess : {"", "secre", "secrets"}) {
    EXPECT_EQ(status_of(Gate("secret"), {.host = "localhost", .password = guess}), 401U) << guess;
  }
}

}  // namespace
}  // namespace mediatap
