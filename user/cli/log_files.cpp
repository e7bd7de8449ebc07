#include "cli/log_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "capture/files/capture_file.hpp"
#include "capture/files/decompress.hpp"
#include "capture/text/utf8_decoder.hpp"
#include "history/file/format.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

/// So that a large file of another kind gets a quick refusal.
constexpr Count kMostLinesBeforeAnEvent = 10'000;

class NotALog : public std::runtime_error {
 public:
  NotALog(const std::string& path, const std::string& cause)
      : runtime_error(fmt::format(
            "{} is neither a capture file nor a log of mediatap's JSON events ({})", path, cause)) {
  }
};

/// Reads on while `goes_on(position)`. Returns what was wrong with the file itself, if anything.
std::string feed(const std::string& path, EventReader& reader, auto&& goes_on) {
  Utf8Decoder decoder;
  std::string damage;
  try {
    ByteCount position = 0;
    ByteWindow input = decompressed(ByteWindow(open_file(path, position)));
    for (Bytes part; !(part = input.peek_some()).empty(); input.consume(part.size())) {
      reader.feed(decoder.decode({reinterpret_cast<const char*>(part.data()), part.size()}));
      if (!goes_on(position.load())) {
        return "";
      }
    }
    damage = input.cut_off() ? "the compressed data is cut off" : "";
  } catch (const CaptureError& error) {
    damage = error.what();
  }
  reader.feed(decoder.finish());
  reader.finish();
  return damage;
}

struct FirstTime final : EventSink {
  void write(Timestamp time, const Event& /*event*/) override { first = first.value_or(time); }

  Maybe<Timestamp> first;
};

}  // namespace

LogFiles::LogFiles(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    std::error_code unused;
    if (path != "-" && fs::is_directory(path, unused)) {
      add_folder(path);
    } else if (path != "-" && fs::is_regular_file(path, unused)) {
      add_file(path);
    } else {  // a pipe cannot be looked into twice
      files_.push_back({Timestamp::max(), path});
    }
  }
  std::ranges::stable_sort(files_, {}, &File::start);
}

void LogFiles::add_folder(const std::string& path) {
  std::error_code error;
  std::set<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, error)) {
    if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.')) {
      files.insert(entry.path());
    }
  }
  if (error) {
    throw std::system_error(error, "cannot open " + path);
  }
  std::vector<std::string> refusals;
  for (const fs::path& file : files) {
    try {
      add_file(file);
    } catch (const NotALog& refusal) {
      refusals.push_back(std::string(refusal.what()) + "; passed over");
    }
  }
  if (refusals.size() == files.size()) {
    throw std::runtime_error(path + ": the folder holds no capture and no log");
  }
  warnings_.insert(warnings_.end(), refusals.begin(), refusals.end());
}

void LogFiles::add_file(const std::string& path) {
  if (!known_.insert(fs::canonical(path)).second) {
    return;
  }
  if (is_capture_file(path)) {
    throw std::runtime_error(
        path + " is a capture, and no log; give it to analyze, or to report without logs");
  }
  if (looks_like_a_history(path)) {
    throw std::runtime_error(path +
                             " is a history, and no log; name that file itself to report or calls");
  }
  FirstTime time;
  EventReader reader(time);
  const std::string damage = feed(path, reader, [&](std::uint64_t /*position*/) {
    return !time.first && reader.lines_skipped() < kMostLinesBeforeAnEvent;
  });
  if (!time.first && (reader.lines_skipped() > 0 || !damage.empty())) {
    throw NotALog(path, damage.empty() ? reader.take_first_fault() : damage);
  }
  files_.push_back({time.first.value_or(Timestamp()), path, fs::file_size(path)});
}

void LogFiles::read(EventSink& sink, const std::function<void(Maybe<double>, Count)>& on_progress) {
  double total = 0;
  double done = 0;
  for (const File& file : files_) {
    total += static_cast<double>(file.size);
  }
  EventReader& reader = reader_.emplace(sink);
  std::string first_fault;
  for (const File& file : files_) {
    const Count before = reader.events_read();
    const std::string damage = feed(file.path, reader, [&](std::uint64_t position) {
      if (on_progress) {
        const double share =
            std::min(1.0, (done + static_cast<double>(position)) / std::max(total, 1.0));
        on_progress(file.size > 0 ? Maybe<double>(share) : std::nullopt, reader.events_read());
      }
      return true;
    });
    done += static_cast<double>(file.size);
    const std::string fault = reader.take_first_fault();
    const std::string name = file.path == "-" ? "standard input" : file.path;
    if (reader.events_read() == before && !(fault.empty() && damage.empty())) {
      throw NotALog(name, damage.empty() ? fault : damage);
    }
    if (!damage.empty()) {
      warnings_.push_back(fmt::format("{}: {}", name, damage));
    }
    if (first_fault.empty() && !fault.empty()) {
      first_fault = fmt::format("{}, {}", fs::path(name).filename().string(), fault);
    }
  }
  sensors_ = reader.sensors();
  if (reader.lines_skipped() > 0) {
    warnings_.push_back(fmt::format("Broken lines in the log were skipped: {}. The first is {}.",
                                    reader.lines_skipped(), first_fault));
  }
}

}  // namespace mediatap
