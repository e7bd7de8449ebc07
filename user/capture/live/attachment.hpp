#pragma once

#include <memory>
#include <optional>
#include <string>

namespace mediatap {

enum class Way { kArriving, kLeaving };

/// A program on a link. It is taken off when this goes. No other program is ever replaced.
class Attachment {
 public:
  virtual ~Attachment() = default;
  /// "XDP", "TCX" or "clsact".
  virtual std::string_view mechanism() const = 0;
  /// False once the interface has gone, or someone else has removed the program.
  virtual bool is_in_place() const = 0;
  /// What the program may miss here, and what to change. Empty if nothing.
  virtual std::string_view weakness() const = 0;
};

enum class XdpMode { kAny, kDriverOnly };

/// Both throw std::system_error.
std::unique_ptr<Attachment> attach_xdp(int program, unsigned interface_index, XdpMode mode);
/// TCX where the kernel has it (Linux 6.6), and a clsact filter otherwise.
std::unique_ptr<Attachment> attach_tc(int program, unsigned interface_index, Way way);

/// Both ways together. Empty if the kernel has no TCX, or will not say.
std::optional<std::size_t> count_tcx_programs(unsigned interface_index);

}  // namespace mediatap
