#pragma once

#include <memory>

namespace mediatap {

/// A value that takes no room until it is first changed. It is for what most streams and calls
/// never need, so that the rest of them lies closer together.
template <class T>
class Sparse {
 public:
  const T& operator*() const { return value_ ? *value_ : kBlank; }
  const T* operator->() const { return &**this; }
  bool is_blank() const { return !value_; }

  T& edit() {
    if (!value_) [[unlikely]] {
      value_ = std::make_unique<T>();
    }
    return *value_;
  }

 private:
  static inline const T kBlank{};

  std::unique_ptr<T> value_;
};

}  // namespace mediatap
