#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mediatap/records.h"

namespace mediatap {

struct RecordOptions {
  std::string path;
  std::uint32_t snap_length = MT_MAX_COPY_SIZE - 1;
  // Zero for no limit.
  double rotate_megabytes = 0;
  double rotate_seconds = 0;
  std::uint32_t rotate_files = 0;
  /// RTP is kept only where choose() says so.
  bool is_choosy = false;

  bool rotates() const { return rotate_megabytes > 0 || rotate_seconds > 0; }
  /// Of a rotated file.
  std::string path_of(std::uint64_t number) const;
  /// Among them is every file that exists and that recording may replace.
  std::vector<std::string> paths_at_risk() const;
};

}  // namespace mediatap
