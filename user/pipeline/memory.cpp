#include "pipeline/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace mediatap {

namespace {

constexpr std::uint64_t kAmple = std::uint64_t{2} << 30;

}  // namespace

std::uint64_t host_memory() {
  return static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
}

std::uint32_t fitted(std::uint32_t limit, std::uint64_t memory) {
  // In steps, and rounded up, because the kernel keeps some of the memory for itself.
  constexpr std::uint64_t kSteps = 32;
  const std::uint64_t steps = std::clamp<std::uint64_t>(memory * kSteps / kAmple + 1, 1, kSteps);
  return static_cast<std::uint32_t>(limit * steps / kSteps);
}

void HeapTrimmer::follow(std::uint64_t entries) {
  constexpr std::uint64_t kCrowd = 200;
  peak_ = std::max(peak_, entries);
  if (peak_ >= kCrowd && entries < peak_ / 2) {
    malloc_trim(0);
    peak_ = entries;
  }
}

void prefer_huge_pages() {
  constexpr int kHeapSize = 128 << 20;
  constexpr int kUsualPad = 128 << 10;
  constexpr int kLargestOnHeap = 8 << 20;
  // An idle agent fits in here. A huge page would add 2 MB to it, wherever the heap happens to lie.
  constexpr int kOnSmallPages = 4 << 20;
  if (host_memory() < kAmple / 2) {
    return;
  }
  // glibc grows the heap by the pad when a block does not fit, and must not give the rest back.
  mallopt(M_TOP_PAD, kHeapSize);
  mallopt(M_TRIM_THRESHOLD, 2 * kHeapSize);
  mallopt(M_MMAP_THRESHOLD, kLargestOnHeap);
  mallopt(M_ARENA_MAX, 1);  // or a second thread would have a heap of its own
  char* const before = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(kLargestOnHeap / 2);
  std::free(block);
  mallopt(M_TOP_PAD, kUsualPad);
  if (const auto grown = static_cast<char*>(sbrk(0)) - before; grown > kOnSmallPages) {
    madvise(before + kOnSmallPages, grown - kOnSmallPages, MADV_HUGEPAGE);
  }
}

}  // namespace mediatap
