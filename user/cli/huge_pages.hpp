#pragma once

namespace mediatap {

/// Asks for the heap's next 128 MB on huge pages. Each packet touches other flows and streams than
/// the last, so with small pages a tenth of the time goes to address translation and page faults.
/// Only what is used takes memory. Where the kernel or the allocator declines, nothing changes.
void prefer_huge_pages();

}  // namespace mediatap
