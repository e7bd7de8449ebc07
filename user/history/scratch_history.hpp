#pragma once

#include <filesystem>

#include "history/history_writer.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

/// A history of `call` events alone, in a temporary folder that goes with it.
class ScratchHistory final : public EventSink {
 public:
  void write(Timestamp time, const Event& event) override {
    if (std::holds_alternative<CallEvent>(event)) {
      writer_.write(time, event);
    }
  }

  /// Once all events have come.
  std::string path() {
    writer_.finish();
    return folder_.path + "/calls";
  }

 private:
  struct Folder {
    Folder() {
      if (mkdtemp(path.data()) == nullptr) {
        throw_errno("cannot make a folder like " + path);
      }
    }
    Folder(Folder&&) = delete;
    ~Folder() {
      std::error_code unused;
      std::filesystem::remove_all(path, unused);
    }

    std::string path = std::filesystem::temp_directory_path() / "mediatap-XXXXXX";
  };

  Folder folder_;
  HistoryWriter writer_{{folder_.path + "/calls", 36'500, 1e9}, [] { return Text(); }};
};

}  // namespace mediatap
