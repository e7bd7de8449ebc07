#pragma once

#include "capture/files/byte_source.hpp"

namespace mediatap {

/// The input itself, or what it holds if its first bytes show gzip or zstd. One layer is removed.
ByteWindow decompressed(ByteWindow input);

}  // namespace mediatap
