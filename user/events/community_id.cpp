#include "events/community_id.hpp"

// The EVP digests load a provider on first use, which costs more than a small capture does.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/evp.h>
#include <openssl/sha.h>

#include <utility>

namespace mediatap {

CommunityId::CommunityId(Endpoint a, Endpoint b, mt_transport transport) {
  if (b < a) {
    std::swap(a, b);
  }
  const std::array<std::uint8_t, 2> seed{};
  const std::array<std::uint8_t, 6> rest{
      transport,
      0,
      static_cast<std::uint8_t>(a.port >> 8),
      static_cast<std::uint8_t>(a.port),
      static_cast<std::uint8_t>(b.port >> 8),
      static_cast<std::uint8_t>(b.port),
  };
  SHA_CTX context;
  SHA1_Init(&context);
  using Bytes = std::span<const std::uint8_t>;
  for (const Bytes part : {Bytes(seed), a.ip.bytes(), b.ip.bytes(), Bytes(rest)}) {
    SHA1_Update(&context, part.data(), part.size());
  }
  std::array<std::uint8_t, SHA_DIGEST_LENGTH> digest{};
  SHA1_Final(digest.data(), &context);
  EVP_EncodeBlock(reinterpret_cast<std::uint8_t*>(&text_[2]), digest.data(), digest.size());
}

}  // namespace mediatap
