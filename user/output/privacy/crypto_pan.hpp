#pragma once

#include <array>
#include <functional>
#include <memory>

#include "events/address.hpp"
#include "mediatap/key_map.hpp"

struct evp_cipher_ctx_st;

namespace mediatap {

/// Prefix-preserving anonymization (Xu, Fan, Ammar and Moon, 2002): two addresses that share n
/// leading bits still share exactly n.
class CryptoPan {
 public:
  using Key = std::array<std::uint8_t, 32>;

  explicit CryptoPan(const Key& key);
  static Key random_key();
  /// From 32 bytes, or 64 hexadecimal digits. Empty for anything else.
  static std::optional<Key> parse_key(std::string_view content);

  Address operator()(const Address& address);

 private:
  using Block = std::array<std::uint8_t, 16>;

  Block encrypt(const Block& block);
  Address compute(const Address& address);

  std::unique_ptr<evp_cipher_ctx_st, void (*)(evp_cipher_ctx_st*)> cipher_;
  Block pad_{};
  KeyMap<mt_address, Address> known_;
};

/// A cipher as a function, whose copies share what it has worked out.
inline std::function<Address(const Address&)> hiding_with(const CryptoPan::Key& key) {
  return [cipher = std::make_shared<CryptoPan>(key)](const Address& address) {
    return (*cipher)(address);
  };
}

}  // namespace mediatap
