#include "output/line_output.hpp"

#include <fcntl.h>

namespace mediatap {

BlockingOutput::BlockingOutput(const std::string& path)
    : name_(path == "-" ? "standard output" : path),
      file_(path == "-" ? dup(STDOUT_FILENO)
                        : open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0640)) {
  if (!file_) {
    throw_errno("cannot open " + name_);
  }
}

void BlockingOutput::write(std::string_view line) {
  constexpr std::size_t kBatchSize = std::size_t{60} * 1024;
  pending_ += line;
  if (pending_.size() >= kBatchSize) {
    flush();
  }
}

void BlockingOutput::flush() {
  for (std::string_view rest = pending_; !rest.empty();) {
    const ssize_t written = TEMP_FAILURE_RETRY(::write(file_.get(), rest.data(), rest.size()));
    if (written < 0) {
      throw_errno("cannot write to " + name_);
    }
    rest.remove_prefix(static_cast<std::size_t>(written));
  }
  pending_.clear();
}

}  // namespace mediatap
