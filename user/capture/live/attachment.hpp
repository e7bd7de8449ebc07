#pragma once

#include <memory>
#include <string>

namespace mediatap {

enum class Way { kArriving, kLeaving };

/// A program on a link. It is taken off when this goes. No other program is ever replaced.
class Attachment {
 public:
  virtual ~Attachment() = default;
  /// "XDP", "TCX", "clsact" or "packet socket".
  virtual std::string_view mechanism() const = 0;
  /// False once the interface has gone, or someone else has removed the program.
  virtual bool is_in_place() const = 0;
  /// What the program may miss here, and what to change. Empty if nothing.
  virtual std::string_view weakness() const = 0;
};

enum class XdpMode { kAny, kDriverOnly };

/// Both throw std::system_error.
std::unique_ptr<Attachment> attach_xdp(int program, unsigned interface_index, XdpMode mode);
std::unique_ptr<Attachment> attach_tcx(int program, unsigned interface_index, Way way);

}  // namespace mediatap
