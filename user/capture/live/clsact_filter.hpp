#pragma once

#include <bpf/libbpf.h>

#include "capture/live/attachment.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

/// A filter in the clsact qdisc, for kernels without TCX.
///
/// A filter outlives a crash. Ours always has the same handle, so the next start finds it and takes
/// its place. The qdisc is shared with other programs and is never removed.
class ClsactFilter final : public Attachment {
 public:
  ClsactFilter(int program, unsigned interface_index, Way way);
  ClsactFilter(ClsactFilter&&) = delete;
  ~ClsactFilter() override;

  std::string_view mechanism() const override { return "clsact"; }
  bool is_in_place() const override;
  std::string_view weakness() const override;

 private:
  bpf_tc_hook hook_;
  Descriptor claim_;
  __u32 priority_ = 0;
};

}  // namespace mediatap
