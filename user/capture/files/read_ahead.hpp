#pragma once

#include "capture/files/byte_source.hpp"

namespace mediatap {

/// The same bytes and the same errors. Beyond its first megabyte, the source is read on a thread of
/// its own, where there is a processor for that. Its reads must not block for long.
std::unique_ptr<ByteSource> read_ahead(std::unique_ptr<ByteSource> source);

}  // namespace mediatap
