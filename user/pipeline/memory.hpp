/// How much memory the agent may take, and how it takes it and gives it back.
#pragma once

#include <cstdint>

namespace mediatap {

std::uint64_t host_memory();

/// A default limit for this host: `limit` with 2 GiB or more, and less in proportion below that.
/// Full tables then take about half of its memory.
std::uint32_t fitted(std::uint32_t limit, std::uint64_t memory = host_memory());

/// Asks for most of the heap's next 128 MB on huge pages, unless the host is small. Each packet
/// touches other flows and streams than the last, so with small pages a tenth of the time goes to
/// address translation and page faults. Where the kernel or the allocator declines, nothing
/// changes.
void prefer_huge_pages();

/// Gives the heap's free pages back to the system once a crowd has left.
class HeapTrimmer {
 public:
  /// Now and then, with the number of flows and streams.
  void follow(std::uint64_t entries);

 private:
  std::uint64_t peak_ = 0;
};

}  // namespace mediatap
