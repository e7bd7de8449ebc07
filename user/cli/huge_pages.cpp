#include "cli/huge_pages.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

namespace mediatap {

void prefer_huge_pages() {
  constexpr int kHeapSize = 128 << 20;
  constexpr int kUsualPad = 128 << 10;
  constexpr int kLargestOnHeap = 8 << 20;

  // glibc grows the heap by the pad when a block does not fit, and must not give the rest back.
  mallopt(M_TOP_PAD, kHeapSize);
  mallopt(M_TRIM_THRESHOLD, 2 * kHeapSize);
  mallopt(M_MMAP_THRESHOLD, kLargestOnHeap);
  char* const before = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(kLargestOnHeap / 2);
  std::free(block);
  mallopt(M_TOP_PAD, kUsualPad);
  madvise(before, static_cast<char*>(sbrk(0)) - before, MADV_HUGEPAGE);
}

}  // namespace mediatap
