#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "mediatap/descriptor.hpp"
#include "notify/receiver.hpp"

namespace mediatap {
namespace {

/// In a process group of its own, with the usual signals. Returns an error number.
int start(pid_t& child, std::string program, const Descriptor& input) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input.get(), STDIN_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  const std::array<char*, 2> arguments{program.data(), nullptr};
  const int error =
      posix_spawnp(&child, program.c_str(), &files, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

class Command final : public Receiver {
 public:
  explicit Command(std::string program) : program_(std::move(program)) {}

  Text name() const override { return "command"; }

  /// Its input is a file, so a program that does not read cannot block the writing.
  Result send(const std::string& message) override {
    must_abort_ = false;
    const std::string line = message + "\n";
    const Descriptor input(memfd_create("message", MFD_CLOEXEC));
    pid_t child = 0;
    if (const int error = pwrite(input.get(), line.data(), line.size(), 0) < 0
                              ? errno
                              : start(child, program_, input);
        error != 0) {
      return {.words = "cannot be run: " + std::generic_category().message(error)};
    }
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
      if (must_abort_) {
        kill(-child, SIGKILL);
      }
      std::this_thread::sleep_for(10ms);
    }
    if (!WIFEXITED(status)) {
      return {.words = must_abort_ ? "did not finish in time" : "was killed"};
    }
    return {status == 0 ? Result::Kind::kTaken : Result::Kind::kNotNow,
            fmt::format("ended with status {}", WEXITSTATUS(status))};
  }

  void abort() override { must_abort_ = true; }

 private:
  std::string program_;
  std::atomic<bool> must_abort_ = false;
};

}  // namespace

std::unique_ptr<Receiver> make_command(const std::string& program) {
  if (program.find('/') != std::string::npos && access(program.c_str(), X_OK) != 0) {
    throw std::invalid_argument(
        fmt::format("cannot run {}: {}; --command takes one program, without arguments", program,
                    std::generic_category().message(errno)));
  }
  return std::make_unique<Command>(program);
}

}  // namespace mediatap
