#include "capture/live/attachment.hpp"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/if_link.h>

#include "capture/datapath/kernel_traits.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

// From Linux 6.6's <linux/bpf.h>, which is newer than Debian 12's.
constexpr __u32 kRunFirst = 1U << 3;  // BPF_F_BEFORE

/// The kernel removes a link with its last descriptor, so it cannot outlive a crash.
class Link final : public Attachment {
 public:
  Link(Descriptor link, std::string_view mechanism, std::string_view weakness = {})
      : link_(std::move(link)), mechanism_(mechanism), weakness_(weakness) {}
  std::string_view mechanism() const override { return mechanism_; }
  std::string_view weakness() const override { return weakness_; }

  bool is_in_place() const override {
    bpf_link_info info{};
    __u32 size = sizeof(info);
    // TCX reports its interface in the same place as XDP.
    return bpf_obj_get_info_by_fd(link_.get(), &info, &size) == 0 && info.xdp.ifindex != 0;
  }

 private:
  Descriptor link_;
  std::string_view mechanism_;
  std::string_view weakness_;
};

bool has_generic_xdp(unsigned interface_index) {
  LIBBPF_OPTS(bpf_xdp_query_opts, query);
  return bpf_xdp_query(static_cast<int>(interface_index), 0, &query) == 0 &&
         query.attach_mode == XDP_ATTACHED_SKB;
}

}  // namespace

std::unique_ptr<Attachment> attach_xdp(int program, unsigned interface_index, XdpMode mode) {
  LIBBPF_OPTS(bpf_link_create_opts, options,
              .flags = mode == XdpMode::kDriverOnly ? XDP_FLAGS_DRV_MODE : 0);
  Descriptor link(bpf_link_create(program, static_cast<int>(interface_index), BPF_XDP, &options));
  if (!link) {
    throw_errno(errno == EBUSY || errno == EEXIST
                    ? "another XDP program is attached, and is left in place; use --hook tc"
                    : "the driver refuses XDP; use --hook tc");
  }
  return std::make_unique<Link>(
      std::move(link), "XDP",
      has_generic_xdp(interface_index)
          ? "the driver has no XDP, and generic XDP cannot split a packet that arrives merged, so "
            "its datagrams look lost; use --hook tc"
          : "");
}

std::unique_ptr<Attachment> attach_tcx(int program, unsigned interface_index, Way way) {
  LIBBPF_OPTS(bpf_link_create_opts, options, .flags = kRunFirst);
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): newer than Linux 6.1's headers
  const auto type = static_cast<bpf_attach_type>(way == Way::kArriving ? kTcxIngress : kTcxEgress);
  Descriptor link(bpf_link_create(program, static_cast<int>(interface_index), type, &options));
  if (!link) {
    throw_errno("cannot attach by TCX");
  }
  return std::make_unique<Link>(std::move(link), "TCX");
}

}  // namespace mediatap
