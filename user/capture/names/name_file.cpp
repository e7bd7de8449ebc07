#include "capture/names/name_file.hpp"

#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "capture/names/lease_reader.hpp"
#include "capture/text/text_file.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kLargestMib = 64;
constexpr Text kFormats = "a hosts file, or leases of dnsmasq, odhcpd, ISC or Kea";

// Kea's cleanup renames its file to .1, merges that with .2 into .completed, and renames that to
// .2.
constexpr const char* kKeaCompleted = ".completed";
constexpr const char* kKeaOlder = ".2";
constexpr const char* kKeaNewer = ".1";

/// All zero if there is no such file.
struct stat status_of(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return status;
}

bool is_file(const std::string& path) { return S_ISREG(status_of(path).st_mode); }

/// It differs when one of the files does.
std::string stamp_of(const std::string& path) {
  if (S_ISFIFO(status_of(path).st_mode)) {
    return "pipe";  // which can be read only once
  }
  std::string stamp;
  for (const char* suffix : {"", kKeaNewer, kKeaOlder, kKeaCompleted}) {
    const struct stat status = status_of(path + suffix);
    stamp += fmt::format("{} {} {}.{} ", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                         status.st_ctim.tv_nsec);
  }
  return stamp;
}

Duration clock_offset() {
  return std::chrono::system_clock::now().time_since_epoch() -
         std::chrono::steady_clock::now().time_since_epoch();
}

LeaseReader::Result read_one(const std::string& path) {
  // The clock may be behind the file, or a copy may have lost its time.
  LeaseReader reader(path, std::max<Timestamp>(std::chrono::system_clock::now(),
                                               Timestamp(status_of(path).st_mtime * 1s)));
  read_in_parts(path, "the names", kLargestMib, [&](Text part) { reader.feed(part); });
  return reader.finish();
}

/// Puts in front of `all` the leases that Kea itself would load before those of `path`.
void add_keas_older_files(const std::string& path, LeaseReader::Result& all) {
  const auto newest_first = is_file(path + kKeaCompleted) ? std::vector{kKeaCompleted}
                                                          : std::vector{kKeaNewer, kKeaOlder};
  for (const char* suffix : newest_first) {
    if (!is_file(path + suffix)) {
      continue;
    }
    LeaseReader::Result older;
    try {
      older = read_one(path + suffix);
    } catch (const std::system_error& error) {
      older.damage = error.what();
    }
    if (older.is_kea) {
      std::ranges::move(all.leases, std::back_inserter(older.leases));
      all.leases = std::move(older.leases);
      all.is_kea = all.is_recognized = true;
    }
    if (all.is_kea && all.damage.empty()) {
      all.damage = older.damage;
    }
  }
}

}  // namespace

void NameFile::read() {
  stamp_ = stamp_of(path_);  // first, so that a change during the reading is seen
  LeaseReader::Result all = read_one(path_);
  if (all.is_kea || !all.is_recognized) {
    add_keas_older_files(path_, all);
  }
  if (!all.is_recognized && !all.damage.empty()) {
    throw std::runtime_error(fmt::format("{}; give {}", all.damage, kFormats));
  }
  names_ = NameList(std::move(all.leases));
  clock_offset_ = clock_offset();
  if (!all.damage.empty()) {
    return note_fault(all.damage + "; the rest of the file is used");
  }
  if (std::exchange(faulty_stamp_, std::nullopt)) {
    spdlog::info("the names {} can be read again", path_);
  }
  // Only once, because servers empty their file each time they write it.
  if (!std::exchange(was_ever_sound_, true) && !names_.has_names()) {
    spdlog::warn("{} has no names in it, so it names no client; --names takes {}", path_, kFormats);
  }
}

void NameFile::follow() {
  if (!std::exchange(should_retry_, false) && stamp_ == stamp_of(path_)) {
    return;
  }
  try {
    read();
  } catch (const std::runtime_error& error) {
    // What the system refused may work later, without any change to the file.
    should_retry_ = dynamic_cast<const std::system_error*>(&error) != nullptr;
    note_fault(fmt::format("{}; going on {} until it can be read", error.what(),
                           names_.has_names() ? "with its old names" : "without it"));
  }
}

void NameFile::note_fault(const std::string& warning) {
  if (!faulty_stamp_) {
    spdlog::warn("{}", warning);
  }
  if (std::exchange(faulty_stamp_, stamp_) != stamp_) {
    ++errors_;
  }
}

bool NameFile::has_run_out(const Lease& lease, Timestamp time) const {
  if (time <= lease.end || lease.end < Lease::kEarliestRealTime) {
    return false;
  }
  // A lease that had longer than this to run was not written by the clock as it was then.
  constexpr Duration kLongestLease = 30 * 24h;
  const Timestamp by_old_clock = time - (clock_offset() - clock_offset_);
  return by_old_clock > lease.end || by_old_clock + kLongestLease < lease.end;
}

}  // namespace mediatap
