#include "capture/keeper/packet_folder.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include "events/call_id.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostWaitingBytes = std::size_t{32} << 20;
/// The history and the log may share the disk. They keep this much, or a tenth of a small one.
constexpr std::uint64_t kRoomForOthers = 100'000'000;
/// A new call takes some seconds to reach the history.
constexpr Duration kTimeToBeListed = 10s;

void write_at(const Descriptor& file, Text bytes, std::uint64_t offset, const fs::path& path) {
  errno = ENOSPC;  // for a short write
  if (pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset)) !=
      std::ssize(bytes)) {
    throw_errno("cannot write " + path.string());
  }
}

}  // namespace

PacketFolder::PacketFolder(fs::path path, std::uint64_t most_bytes, FindGone find_gone)
    : path_(std::move(path)), most_bytes_(most_bytes), find_gone_(std::move(find_gone)) {
  if ((mkdir(path_.c_str(), 0750) != 0 && errno != EEXIST) ||
      access((path_ / ".").c_str(), W_OK) != 0) {
    throw_errno("cannot keep packets in " + path_.string());
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (const std::string id = entry.path().stem();
        CallId::is_one(id) && entry.path() == path_of(id) && entry.is_regular_file()) {
      files_[id] = {entry.file_size(), entry.last_write_time()};
      bytes_ += files_[id].bytes;
    }
  }
  thread_ = std::thread([this] { run(); });
}

PacketFolder::~PacketFolder() {
  {
    const std::lock_guard lock(mutex_);
    is_ending_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

bool PacketFolder::submit(Change change) {
  const std::lock_guard lock(mutex_);
  const std::size_t size = change.header.size() + change.blocks.size();
  if (size > 0 && waiting_bytes_ + size > kMostWaitingBytes) {
    ++errors_;
    return false;
  }
  waiting_bytes_ += size;
  waiting_.push_back(std::move(change));
  wake_.notify_one();
  return true;
}

void PacketFolder::run() {
  make_room(0);
  auto next_look = std::chrono::steady_clock::now();
  for (bool is_last = false; !is_last;) {
    std::deque<Change> changes;
    {
      std::unique_lock lock(mutex_);
      wake_.wait_until(lock, next_look, [this] { return is_ending_ || !waiting_.empty(); });
      changes.swap(waiting_);
      waiting_bytes_ = 0;
      is_last = is_ending_;
    }
    std::ranges::for_each(changes, [this](const Change& change) { apply(change); });
    if (const auto now = std::chrono::steady_clock::now(); now >= next_look) {
      drop_gone();
      next_look = now + 5s + std::ssize(files_) * 5ms;
    }
  }
}

void PacketFolder::apply(const Change& change) {
  if (change.header.empty() || change.is_first) {
    remove(change.call_id);
  }
  if (change.is_first) {
    files_[change.call_id] = {.is_open = true};
  }
  if (const auto file = files_.find(change.call_id);
      file == files_.end() || !file->second.is_open) {
    return;
  }
  files_[change.call_id].written = fs::file_time_type::clock::now();
  make_room(change.blocks.size() + (change.is_first ? change.header.size() : 0));
  const auto file = files_.find(change.call_id);
  try {
    if (file != files_.end()) {
      write(change, file->second);
      has_warned_ = false;
    }
  } catch (const std::system_error& error) {
    ++errors_;
    warn_once(error.what());
    // Packets after a hole would show a loss that never was.
    file->second.is_open = false;
    std::error_code unused;
    change.is_first ? remove(change.call_id)
                    : fs::resize_file(path_of(change.call_id), file->second.bytes, unused);
  }
}

void PacketFolder::write(const Change& change, File& file) {
  const fs::path path = path_of(change.call_id);
  if (const fs::space_info disk = fs::space(path_);
      disk.available <
      change.blocks.size() + std::min<std::uint64_t>(kRoomForOthers, disk.capacity / 10)) {
    throw_errno("cannot write " + path.string(), ENOSPC);
  }
  const Descriptor out(
      open(path.c_str(),
           O_WRONLY | O_CLOEXEC | O_NOFOLLOW | (change.is_first ? O_CREAT | O_TRUNC : 0), 0640));
  if (!out) {
    throw_errno("cannot write " + path.string());
  }
  const std::uint64_t end = std::max<std::uint64_t>(file.bytes, change.header.size());
  write_at(out, change.header, 0, path);
  write_at(out, change.blocks, end, path);
  bytes_ += end + change.blocks.size() - file.bytes;
  file.bytes = end + change.blocks.size();
}

void PacketFolder::make_room(std::uint64_t bytes) {
  while (!files_.empty() && bytes_ + bytes > most_bytes_) {
    const std::string oldest = std::ranges::min_element(files_, {}, [](const auto& one) {
                                 return one.second.written;
                               })->first;
    remove(oldest);
  }
}

void PacketFolder::drop_gone() {
  std::vector<std::string> calls;
  for (const auto& [call_id, file] : files_) {
    if (std::chrono::abs(fs::file_time_type::clock::now() - file.written) > kTimeToBeListed) {
      calls.push_back(call_id);
    }
  }
  try {
    if (find_gone_ && !calls.empty()) {
      std::ranges::for_each(find_gone_(calls), [this](const std::string& id) { remove(id); });
    }
  } catch (const std::exception& error) {
    spdlog::debug("cannot tell which packets are too old: {}", error.what());
  }
}

void PacketFolder::remove(const std::string& call_id) {
  if (const auto file = files_.extract(call_id)) {
    bytes_ -= file.mapped().bytes;
    std::error_code unused;
    fs::remove(path_of(call_id), unused);
  }
}

void PacketFolder::warn_once(Text what) {
  if (!std::exchange(has_warned_, true)) {
    spdlog::warn("{}; calls are still measured, but their packets are not kept", what);
  }
}

fs::path PacketFolder::path_of(const std::string& call_id) const {
  return path_ / (call_id + ".pcapng");
}

}  // namespace mediatap
