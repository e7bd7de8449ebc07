#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "output/logs/event_reader.hpp"

namespace mediatap {

/// Event logs as people keep them: files, folders of rotated ones, or - for standard input, plain
/// or compressed, in any Unicode encoding.
class LogFiles {
 public:
  /// Puts them in the order of their first events. Throws if one that is named is no log.
  explicit LogFiles(const std::vector<std::string>& paths);

  /// `on_progress` gets the share that has been read, if that is known, and the events so far.
  void read(EventSink& sink, const std::function<void(Maybe<double>, Count)>& on_progress = {});

  /// During read(): the sensor of the event that is being handed over, or of the last one.
  const std::string& sensor() const { return reader_->sensor(); }
  const std::set<std::string>& sensors() const { return sensors_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct File {
    Timestamp start;
    std::string path;
    std::uint64_t size = 0;
  };

  void add_folder(const std::string& path);
  void add_file(const std::string& path);

  std::vector<File> files_;
  std::optional<EventReader> reader_;
  std::set<std::string> known_;
  std::set<std::string> sensors_;
  std::vector<std::string> warnings_;
};

}  // namespace mediatap
