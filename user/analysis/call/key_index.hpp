#pragma once

#include <boost/unordered/unordered_flat_set.hpp>

#include "mediatap/key_map.hpp"

namespace mediatap {

/// Finds objects that others own by their `key()`. Without copies of the keys, the table has a
/// sixth of a KeyMap's size.
template <PlainKey Key, class T>
class KeyIndex {
 public:
  /// No other may have its key.
  void add(T& object) { objects_.insert(&object); }
  /// Before the object goes.
  void remove(const Key& key) { objects_.erase(key); }

  T* find(const Key& key) const {
    const auto found = objects_.find(key);
    return found == objects_.end() ? nullptr : *found;
  }
  std::size_t size() const { return objects_.size(); }

 private:
  struct ByKey {
    using is_transparent = void;
    using is_avalanching = void;

    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): used within the expression
    static const Key& key_of(const Key& key) { return key; }
    static const Key& key_of(const T* object) { return object->key(); }

    [[gnu::always_inline]] std::size_t operator()(const auto& one) const {
      return KeyHash()(key_of(one));
    }
    [[gnu::always_inline]] bool operator()(const auto& a, const auto& b) const {
      return KeyEqual()(key_of(a), key_of(b));
    }
  };

  boost::unordered_flat_set<T*, ByKey, ByKey> objects_;
};

}  // namespace mediatap
