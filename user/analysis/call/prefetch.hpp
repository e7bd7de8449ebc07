#pragma once

#include <cstddef>

namespace mediatap {

/// Starts to bring `kBytes` into the processor's cache, so that their misses overlap. Only the
/// tables use it; what they hold knows nothing of it.
template <std::size_t kBytes>
[[gnu::always_inline]] inline void prefetch(const void* start) {
  constexpr std::size_t kLineSize = 64;
#pragma GCC unroll 32
  for (std::size_t at = 0; at < kBytes; at += kLineSize) {
    __builtin_prefetch(static_cast<const char*>(start) + at);
  }
}

}  // namespace mediatap
