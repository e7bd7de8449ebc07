#include "output/delivery/destination.hpp"

#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <charconv>
#include <climits>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace mediatap {
namespace {

Descriptor connect_to(int family, const sockaddr* address, socklen_t size) {
  constexpr timeval kConnectTimeout{2, 0};
  constexpr int kOn = 1;
  Descriptor socket(::socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!socket) {
    return socket;
  }
  setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &kConnectTimeout, sizeof(kConnectTimeout));
  setsockopt(socket.get(), SOL_SOCKET, SO_KEEPALIVE, &kOn, sizeof(kOn));
  if (::connect(socket.get(), address, size) != 0) {
    const int code = errno == EINPROGRESS ? ETIMEDOUT : errno;
    socket = {};
    errno = code;
  }
  return socket;
}

/// Up to `limit` bytes, ending with a line if one ends there.
std::string_view whole_lines(std::string_view text, std::size_t limit) {
  text = text.substr(0, limit);
  // rfind() goes byte by byte.
  const auto* last = static_cast<const char*>(memrchr(text.data(), '\n', text.size()));
  return last == nullptr ? text : text.substr(0, last + 1 - text.data());
}

}  // namespace

Destination::Destination(std::string name, Mode mode, std::uint64_t most_bytes)
    : name_(std::move(name)), mode_(mode), address_(name_) {
  const auto strip = [this](const std::string& scheme) {
    const bool matches = address_.starts_with(scheme);
    address_.erase(0, matches ? scheme.size() + (address_.starts_with(scheme + "//") ? 2 : 0) : 0);
    return matches;
  };
  if (name_ == "-") {
    kind_ = Kind::kStandardOutput;
    name_ = "standard output";
  } else if (strip("unix:")) {
    kind_ = Kind::kUnix;
    if (address_.empty() || address_.size() >= sizeof(sockaddr_un::sun_path)) {
      throw std::invalid_argument("a socket's path has 1 to 107 bytes");
    }
  } else if (strip("tcp:")) {
    kind_ = Kind::kTcp;
    const auto parts = split_host_and_port(address_);
    address_ = parts.first;
    port_ = std::to_string(parts.second);
  } else if (most_bytes > 0) {
    bound_.emplace(address_, most_bytes);
  }
}

void Destination::open() {
  Descriptor opened;
  if (is_socket()) {
    opened = connect();
  } else if (is_standard_output()) {
    opened = Descriptor(dup(STDOUT_FILENO));
  } else {
    // For a service, a named pipe without a reader is an error to retry, not a reason to hang.
    const int how = mode_ == Mode::kAppend ? O_APPEND | O_NONBLOCK : O_TRUNC;
    opened = Descriptor(::open(address_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | how, 0640));
  }
  if (!opened) {
    throw_errno((is_socket() ? "cannot connect to " : "cannot open ") + name_);
  }
  struct stat status {};
  is_regular_ = fstat(opened.get(), &status) == 0 && S_ISREG(status.st_mode);
  descriptor_ = std::move(opened);
  line_written_ = 0;
  // A link, such as /dev/stdout, is not ours to rename.
  const bool is_own = is_regular_ && !std::filesystem::is_symlink(address_);
  part_bytes_ = bound_ && is_own ? bound_->make_room() : 0;
}

Descriptor Destination::connect() const {
  if (kind_ == Kind::kUnix) {
    sockaddr_un address{.sun_family = AF_UNIX};
    address_.copy(address.sun_path, sizeof(address.sun_path) - 1);
    return connect_to(AF_UNIX, reinterpret_cast<const sockaddr*>(&address), sizeof(address));
  }
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int result = getaddrinfo(address_.c_str(), port_.c_str(), &hints, &found);
      result != 0) {
    throw std::runtime_error("cannot connect to " + name_ + ": " + gai_strerror(result));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(found, freeaddrinfo);
  Descriptor socket;
  for (; found != nullptr && !socket; found = found->ai_next) {
    socket = connect_to(found->ai_family, found->ai_addr, found->ai_addrlen);
  }
  return socket;
}

std::size_t Destination::write(std::string_view lines, Duration patience) {
  return is_regular_ ? write_to_file(fit_into_part(lines)) : write_to_stream(lines, patience);
}

std::string_view Destination::fit_into_part(std::string_view lines) {
  if (part_bytes_ == 0) {
    return lines;
  }
  const std::size_t first = lines.find('\n') + 1;
  auto size = static_cast<std::uint64_t>(lseek(descriptor_.get(), 0, SEEK_END));
  if (size > 0 && size + first > part_bytes_) {
    bound_->set_aside();
    open();
    size = 0;
  }
  return whole_lines(lines, std::max<std::uint64_t>(part_bytes_ - size, first));
}

/// A full disk takes a part of what it is given. The half line is cut off again.
std::size_t Destination::write_to_file(std::string_view lines) {
  const ssize_t written =
      TEMP_FAILURE_RETRY(::write(descriptor_.get(), lines.data(), lines.size()));
  if (written < 0) {
    fail(errno);
  }
  const std::size_t whole = lines.substr(0, static_cast<std::size_t>(written)).rfind('\n') + 1;
  if (const auto half = written - static_cast<ssize_t>(whole); half > 0) {
    if (ftruncate(descriptor_.get(), lseek(descriptor_.get(), -half, SEEK_CUR)) != 0 ||
        whole == 0) {
      fail(ENOSPC);
    }
  }
  return whole;
}

/// A pipe or socket that polls as writable takes PIPE_BUF bytes whole, and without blocking.
std::size_t Destination::write_to_stream(std::string_view lines, Duration patience) {
  pollfd wait{descriptor_.get(), static_cast<short>(is_socket() ? POLLOUT | POLLRDHUP : POLLOUT),
              0};
  if (poll(&wait, 1, static_cast<int>(patience / 1ms)) <= 0) {
    return 0;
  }
  if ((wait.revents & POLLRDHUP) != 0) {
    fail(EPIPE);  // a write would still succeed, and be lost
  }
  const std::string_view part = whole_lines(lines.substr(line_written_), PIPE_BUF);
  const ssize_t written =
      is_socket() ? send(descriptor_.get(), part.data(), part.size(), MSG_NOSIGNAL | MSG_DONTWAIT)
                  : ::write(descriptor_.get(), part.data(), part.size());
  if (written < 0 && errno != EAGAIN && errno != EINTR) {
    fail(errno);
  }
  const std::size_t sent = line_written_ + static_cast<std::size_t>(std::max<ssize_t>(written, 0));
  const std::size_t end = part.substr(0, sent - line_written_).rfind('\n');
  const std::size_t whole = end == std::string_view::npos ? 0 : line_written_ + end + 1;
  line_written_ = sent - whole;
  return whole;
}

void Destination::fail(int code) {
  if (is_socket()) {
    descriptor_ = {};
  }
  throw_errno("cannot write to " + name_, code);
}

std::pair<std::string, std::uint16_t> split_host_and_port(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const std::string_view digits = text.substr(colon + 1);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
  if (colon == std::string_view::npos || host.empty() || error != std::errc() ||
      end != digits.end() || port == 0) {
    throw std::invalid_argument("\"" + std::string(text) +
                                "\" is not like 127.0.0.1:PORT or [::1]:PORT");
  }
  return {std::string(host), port};
}

}  // namespace mediatap
