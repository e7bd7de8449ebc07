#include "cli/logging.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <memory>

#include "output/text/escape.hpp"

namespace mediatap {
namespace {

class PlainFormatter final : public spdlog::formatter {
 public:
  void format(const spdlog::details::log_msg& message, spdlog::memory_buf_t& out) override {
    fmt::format_to(std::back_inserter(out), "mediatap: ");
    if (message.level >= spdlog::level::warn) {
      fmt::format_to(std::back_inserter(out), "{}: ", spdlog::level::to_string_view(message.level));
    }
    fmt::format_to(std::back_inserter(out), "{}\n",
                   for_terminal({message.payload.data(), message.payload.size()}));
  }

  std::unique_ptr<formatter> clone() const override { return std::make_unique<PlainFormatter>(); }
};

}  // namespace

void set_up_logging() {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("mediatap"));
  spdlog::set_formatter(std::make_unique<PlainFormatter>());
}

}  // namespace mediatap
