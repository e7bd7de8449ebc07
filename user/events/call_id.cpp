#include "events/call_id.hpp"

// For the reason given in community_id.cpp.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <bit>

namespace mediatap {
namespace {

template <class Number>
auto bytes_of(Number number) {
  return std::bit_cast<std::array<std::uint8_t, sizeof(Number)>>(number);
}

}  // namespace

CallId::CallId(const Endpoint& client, const Endpoint& server, Timestamp start, Text name)
    : CallId({client.ip.bytes(),
              bytes_of(client.port),
              server.ip.bytes(),
              bytes_of(server.port),
              bytes_of(to_unix_ns(start) / 1000),
              {reinterpret_cast<const std::uint8_t*>(name.data()), name.size()}}) {}

CallId::CallId(Text clear, Bytes secret)
    : CallId({secret, {reinterpret_cast<const std::uint8_t*>(clear.data()), clear.size()}}) {}

CallId::CallId(std::initializer_list<Bytes> parts) {
  SHA256_CTX context;
  SHA256_Init(&context);
  for (const Bytes part : parts) {
    SHA256_Update(&context, part.data(), part.size());
  }
  std::array<std::uint8_t, SHA256_DIGEST_LENGTH> digest{};
  SHA256_Final(digest.data(), &context);
  for (std::size_t i = 0; i < text_.size(); ++i) {
    text_[i] = "0123456789abcdef"[ByteView(digest).bits(4 * i, 4)];
  }
}

}  // namespace mediatap
