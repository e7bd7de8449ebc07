#pragma once

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include <optional>
#include <vector>

#include "mediatap/descriptor.hpp"

namespace mediatap {

/// A typed view of a loaded map. The skeleton owns the map itself.
template <class Key, class Value>
class BpfMap {
 public:
  explicit BpfMap(const bpf_map* map) : map_(map) {
    if (bpf_map__key_size(map) != sizeof(Key) || bpf_map__value_size(map) != sizeof(Value)) {
      fail("use", EINVAL);
    }
  }

  void set(const Key& key, const Value& value) const {
    if (bpf_map_update_elem(fd(), &key, &value, BPF_ANY) != 0) {
      fail("update");
    }
  }

  std::optional<Value> find(const Key& key) const {
    Value value{};
    return bpf_map_lookup_elem(fd(), &key, &value) == 0 ? std::optional(value) : std::nullopt;
  }

  /// Without memory for the new value, the old one stays.
  void replace(const Key& key, const Value& value) const {
    bpf_map_update_elem(fd(), &key, &value, BPF_EXIST);
  }

  void erase(const Key& key) const { bpf_map_delete_elem(fd(), &key); }

  /// Removes an entry of a hash map and returns its last value, in one step.
  std::optional<Value> take(const Key& key) const {
    Value value{};
    if (bpf_map_lookup_and_delete_elem(fd(), &key, &value) != 0) {
      return std::nullopt;
    }
    return value;
  }

  /// One value for each CPU, of a per-CPU map.
  std::vector<Value> per_cpu(const Key& key) const {
    static_assert(sizeof(Value) % 8 == 0);
    std::vector<Value> values(static_cast<std::size_t>(libbpf_num_possible_cpus()));
    if (bpf_map_lookup_elem(fd(), &key, values.data()) != 0) {
      fail("read");
    }
    return values;
  }

  /// Calls `visit(key, value)` for each entry of a hash map. It may remove entries.
  void for_each(auto&& visit) const {
    constexpr std::uint32_t kBatchSize = 256;
    std::vector<Key> keys(kBatchSize);
    std::vector<Value> values(kBatchSize);
    std::uint32_t bucket = 0;
    for (int result = 0; result == 0;) {
      std::uint32_t count = kBatchSize;
      result =
          bpf_map_lookup_batch(fd(), &bucket, &bucket, keys.data(), values.data(), &count, nullptr);
      if (result != 0 && result != -ENOENT) {
        fail("read", -result);
      }
      for (std::uint32_t i = 0; i < count; ++i) {
        visit(keys[i], values[i]);
      }
    }
  }

 private:
  int fd() const { return bpf_map__fd(map_); }
  [[noreturn]] void fail(const std::string& verb, int code = errno) const {
    throw_errno("cannot " + verb + " the BPF map " + bpf_map__name(map_), code);
  }

  const bpf_map* map_;
};

}  // namespace mediatap
