#pragma once

#include <memory>
#include <string>

namespace mediatap {

enum class Way { kArriving, kLeaving };

/// A program on a link. It is taken off when this goes. No other program is ever replaced.
class Attachment {
 public:
  virtual ~Attachment() = default;
  /// "XDP", "TCX" or "clsact".
  virtual std::string_view mechanism() const = 0;
};

/// Both throw std::system_error.
std::unique_ptr<Attachment> attach_xdp(int program, unsigned interface_index);
/// TCX where the kernel has it (Linux 6.6), and a clsact filter otherwise.
std::unique_ptr<Attachment> attach_tc(int program, unsigned interface_index, Way way);

}  // namespace mediatap
