#pragma once

#include <map>
#include <string>
#include <vector>

#include "capture/text/name_list.hpp"
#include "cli/options.hpp"

namespace mediatap {

/// Gives calls their `client_name`, from the files of `--names`, and follows those as they change.
/// A call keeps the first name that it gets.
class ClientNames final : public EventSink {
 public:
  /// Throws if a file cannot be read now. Later, that is only logged.
  ClientNames(const PrivacyOptions& options, EventSink& next);

  void write(Timestamp time, const Event& event) override;
  void finish() override { next_.finish(); }

 private:
  struct File {
    std::string path;
    std::string stamp;
    NameList names;
  };

  void follow_files();

  EventSink& next_;
  std::vector<File> files_;
  std::map<std::string, std::string, std::less<>> by_call_;
  std::chrono::steady_clock::time_point next_look_;
};

}  // namespace mediatap
