#pragma once

#include <algorithm>
#include <array>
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
inline const auto kHashSalts = [] {
  std::array<std::uint64_t, 16> salts{};
  std::mt19937_64 random(std::random_device{}());
  std::generate(salts.begin(), salts.end(), random);
  return salts;
}();

/// By single words, for the reason given at key_copy() in the datapath.
template <PlainKey Key>
[[gnu::always_inline]] inline std::uint64_t word_of(const Key& key, std::size_t index) {
  std::uint64_t word = 0;
  if (index < sizeof(Key) / 8) {
    std::memcpy(&word, reinterpret_cast<const char*>(&key) + 8 * index, 8);
  }
  return word;
}

struct KeyHash {
  using is_avalanching = void;

  template <PlainKey Key>
  [[gnu::always_inline]] std::size_t operator()(const Key& key) const {
    constexpr std::size_t kWords = sizeof(Key) / 8;
    static_assert(sizeof(Key) <= sizeof(kHashSalts));
    const auto salted = [&](std::size_t i) { return word_of(key, i) ^ kHashSalts[i]; };
    constexpr std::uint64_t kOdd = 0xe7037ed1a0b428dbULL;
    std::uint64_t hash = kWords > 1 ? 0 : kOdd;
#pragma GCC unroll 4
    for (std::size_t i = 0; i + 1 < kWords; i += 2) {
      hash += fold(salted(i), salted(i + 1));
    }
    return fold(hash, kWords % 2 == 1 ? salted(kWords - 1) : kOdd);
  }

 private:
  static std::uint64_t fold(std::uint64_t a, std::uint64_t b) {
    const __uint128_t product = static_cast<__uint128_t>(a) * b;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  }
};

struct KeyEqual {
  template <PlainKey Key>
  [[gnu::always_inline]] bool operator()(const Key& a, const Key& b) const {
    std::uint64_t difference = 0;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < sizeof(Key) / 8; ++i) {
      difference |= word_of(a, i) ^ word_of(b, i);
    }
    return difference == 0;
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
