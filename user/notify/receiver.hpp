#pragma once

#include <memory>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// Where messages go.
class Receiver {
 public:
  struct Result {
    enum class Kind : std::uint8_t {
      kTaken,
      kNotNow,
      kNever,  ///< this message is refused, and others may not be
    };

    Kind kind = Kind::kNotNow;
    std::string words;  ///< for the log, and so without the URL
    Maybe<Duration> retry_after;
  };

  /// A receiver that takes longer has failed.
  static constexpr Duration kPatience = 10s;

  virtual ~Receiver() = default;

  virtual Text name() const = 0;
  /// It waits for the answer.
  virtual Result send(const std::string& message) = 0;
  /// From another thread: makes send() return.
  virtual void abort() = 0;
};

/// Both throw std::invalid_argument.
std::unique_ptr<Receiver> make_webhook(const std::string& url);
std::unique_ptr<Receiver> make_command(const std::string& program);

}  // namespace mediatap
