#include "output/delivery/line_output.hpp"

namespace mediatap {

BlockingOutput::BlockingOutput(const std::string& name)
    : destination_(name, Destination::Mode::kReplace) {
  destination_.open();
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
    rest.remove_prefix(destination_.write(rest, 1min));
  }
  pending_.clear();
}

}  // namespace mediatap
