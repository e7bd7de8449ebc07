#pragma once

#include <linux/types.h>

#include "capture/live/attachment.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

/// A filter in the clsact qdisc, for kernels without TCX.
///
/// A filter outlives a crash, and holds its maps. So each agent claims its filter's handle in a way
/// that ends with its process. The qdisc is shared with other programs, and goes with its last
/// filter, because even an empty one keeps SQM from starting.
class ClsactFilter final : public Attachment {
 public:
  ClsactFilter(int program, unsigned interface_index, Way way);
  ClsactFilter(ClsactFilter&&) = delete;
  ~ClsactFilter() override;

  std::string_view mechanism() const override { return "clsact"; }
  bool is_in_place() const override;
  std::string_view weakness() const override;

 private:
  unsigned interface_index_;
  Way way_;
  Descriptor claim_;
  __u32 handle_ = 0;
  __u32 priority_ = 0;
};

/// Whether the interface has a clsact qdisc without any filter.
bool has_empty_clsact(unsigned interface_index);
/// Returns whether it removed one.
bool remove_empty_clsact(unsigned interface_index);

/// Removes the filters of agents that have died, from every interface. Returns how many.
std::size_t remove_stale_filters();

}  // namespace mediatap
