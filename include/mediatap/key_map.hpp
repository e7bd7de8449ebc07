#pragma once

#include <array>
#include <bit>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <cstring>
#include <random>
#include <type_traits>

namespace mediatap {

/// A struct of whole 64-bit words whose padding is explicit, so that its bytes are its value.
template <class Key>
concept PlainKey = std::has_unique_object_representations_v<Key> && sizeof(Key) % 8 == 0;

/// Keys come from packets, so the seed is secret: nobody can craft flows that collide.
inline const std::uint64_t kHashSeed = std::random_device{}() * 0x9e3779b97f4a7c15ULL;

struct KeyHash {
  using is_avalanching = void;

  template <PlainKey Key>
  std::size_t operator()(const Key& key) const {
    const auto words = std::bit_cast<std::array<std::uint64_t, sizeof(Key) / 8>>(key);
    std::uint64_t hash = 0;
    std::uint64_t salt = kHashSeed;
    for (std::size_t i = 0; i < words.size(); i += 2) {
      const std::uint64_t next = i + 1 < words.size() ? words[i + 1] : 0;
      salt += 0xa0761d6478bd642fULL;
      hash += fold(words[i] ^ salt, next ^ std::rotl(salt, 29));
    }
    return fold(hash, 0xe7037ed1a0b428dbULL);
  }

 private:
  static std::uint64_t fold(std::uint64_t a, std::uint64_t b) {
    const __uint128_t product = static_cast<__uint128_t>(a) * b;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  }
};

struct KeyEqual {
  template <PlainKey Key>
  bool operator()(const Key& a, const Key& b) const {
    return std::memcmp(&a, &b, sizeof(Key)) == 0;
  }
};

struct KeyLess {
  template <PlainKey Key>
  bool operator()(const Key& a, const Key& b) const {
    return std::memcmp(&a, &b, sizeof(Key)) < 0;
  }
};

/// Its order differs from run to run, so no output may depend on it.
template <PlainKey Key, class Value>
using KeyMap = boost::unordered_flat_map<Key, Value, KeyHash, KeyEqual>;

}  // namespace mediatap
