#include "capture/datapath/kernel_traits.hpp"

#include <bpf/bpf.h>
#include <sys/syscall.h>

#include <array>

#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

constexpr unsigned kLoopbackIndex = 1;  // in every network namespace

/// Whether the kernel takes a program that reads two bytes at this offset of a frame.
bool may_read_word_at(__s16 offset) {
  const std::array<bpf_insn, 8> code{{
      {BPF_LDX | BPF_MEM | BPF_W, BPF_REG_2, BPF_REG_1, offsetof(xdp_md, data), 0},
      {BPF_LDX | BPF_MEM | BPF_W, BPF_REG_3, BPF_REG_1, offsetof(xdp_md, data_end), 0},
      {BPF_ALU64 | BPF_MOV | BPF_X, BPF_REG_4, BPF_REG_2, 0, 0},
      // NOLINTNEXTLINE(misc-redundant-expression): BPF_ADD and BPF_K are both 0.
      {BPF_ALU64 | BPF_ADD | BPF_K, BPF_REG_4, 0, 0, offset + 2},
      {BPF_JMP | BPF_JGT | BPF_X, BPF_REG_4, BPF_REG_3, 1, 0},
      {BPF_LDX | BPF_MEM | BPF_H, BPF_REG_0, BPF_REG_2, offset, 0},
      {BPF_ALU64 | BPF_MOV | BPF_K, BPF_REG_0, 0, 0, XDP_PASS},
      {BPF_JMP | BPF_EXIT, 0, 0, 0, 0},
  }};
  return static_cast<bool>(Descriptor(
      bpf_prog_load(BPF_PROG_TYPE_XDP, nullptr, "MIT", code.data(), code.size(), nullptr)));
}

}  // namespace

std::optional<std::size_t> count_tcx_programs(unsigned interface_index) {
  std::size_t total = 0;
  for (const unsigned type : {kTcxIngress, kTcxEgress}) {
    // Not libbpf's call, whose attribute is too short for the revision that TCX writes back.
    bpf_attr query{};
    query.query.target_fd = interface_index;
    query.query.attach_type = type;
    if (syscall(SYS_bpf, BPF_PROG_QUERY, &query, sizeof(query)) != 0) {
      return std::nullopt;
    }
    total += query.query.prog_cnt;
  }
  return total;
}

bool kernel_has_tcx() { return count_tcx_programs(kLoopbackIndex).has_value(); }

bool kernel_demands_alignment() { return !may_read_word_at(1) && may_read_word_at(0); }

}  // namespace mediatap
