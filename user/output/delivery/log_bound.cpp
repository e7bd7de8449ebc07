#include "output/delivery/log_bound.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <tuple>
#include <vector>

#include "events/time.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kParts = 8;

bool is_part_of(const fs::path& log, fs::path name) {
  if (name.extension() == ".gz" || name.extension() == ".zst") {
    name = name.stem();
  }
  const std::string suffix = name.extension();
  return name.stem() == log.filename() && suffix.size() > 1 &&
         suffix.find_first_not_of("0123456789-", 1) == std::string::npos;
}

}  // namespace

std::uint64_t LogBound::make_room() const {
  std::error_code error;
  const fs::path folder = fs::absolute(log_, error).parent_path();
  // The rest of a small disk is the gateway's own.
  const std::uint64_t disk = fs::space(folder, error).capacity;
  const std::uint64_t bound = disk > 0 ? std::min(wanted_, disk / 2) : wanted_;

  std::vector<std::tuple<fs::file_time_type, fs::path, std::uint64_t>> parts;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (is_part_of(log_, entry.path().filename()) && entry.is_regular_file(error)) {
      parts.emplace_back(entry.last_write_time(error), entry.path(), entry.file_size(error));
    }
  }
  std::ranges::sort(parts, std::greater());
  std::uint64_t total = bound / kParts;
  for (const auto& [time, path, size] : parts) {
    total += size;
    // The newest stays even if it is from before there was a bound, until the next is set aside.
    if (total > bound && &path != &std::get<fs::path>(parts.front())) {
      fs::remove(path, error);
    }
  }
  return bound / kParts;
}

void LogBound::set_aside() const {
  const Duration now = std::chrono::system_clock::now().time_since_epoch();
  const std::string name = fmt::format("{}.{:%Y%m%d-%H%M%S}-{:06}", log_.string(),
                                       fmt::gmtime(std::time_t{now / 1s}), now % 1s / 1us);
  if (fs::exists(log_)) {  // unless logrotate has just taken it
    fs::rename(log_, name);
  }
}

}  // namespace mediatap
