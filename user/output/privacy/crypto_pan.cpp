#include "output/privacy/crypto_pan.hpp"

#include <openssl/evp.h>
#include <openssl/rand.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace mediatap {

CryptoPan::CryptoPan(const Key& key) : cipher_(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free) {
  if (!cipher_ ||
      EVP_EncryptInit_ex(cipher_.get(), EVP_aes_128_ecb(), nullptr, key.data(), nullptr) != 1) {
    throw std::runtime_error("cannot set up AES for anonymization");
  }
  std::ranges::copy(std::span(key).last(pad_.size()), pad_.begin());
  pad_ = encrypt(pad_);
}

CryptoPan::Key CryptoPan::random_key() {
  Key key{};
  if (RAND_bytes(key.data(), key.size()) != 1) {
    throw std::runtime_error("cannot make a random key for anonymization");
  }
  return key;
}

std::optional<CryptoPan::Key> CryptoPan::parse_key(std::string_view content) {
  Key key{};
  if (content.size() == key.size()) {
    std::ranges::copy(content, key.begin());
    return key;
  }
  content = content.substr(0, content.find_last_not_of(" \r\n") + 1);
  if (content.size() != 2 * key.size()) {
    return std::nullopt;
  }
  for (std::size_t i = 0; i < key.size(); ++i) {
    const char* digits = content.data() + 2 * i;
    if (std::from_chars(digits, digits + 2, key[i], 16).ptr != digits + 2) {
      return std::nullopt;
    }
  }
  return key;
}

Address CryptoPan::operator()(const Address& address) {
  constexpr std::size_t kMaxKnown = 100'000;
  if (known_.size() >= kMaxKnown) {
    known_.clear();
  }
  const auto [entry, is_new] = known_.try_emplace(address.raw());
  if (is_new) {
    entry->second = compute(address);
  }
  return entry->second;
}

/// Each bit is flipped, or not, by the encryption of the bits before it.
Address CryptoPan::compute(const Address& address) {
  const auto clear = address.bytes();
  Block prefix = pad_;
  Block hidden{};
  for (std::size_t bit = 0; bit < 8 * clear.size(); ++bit) {
    const std::size_t byte = bit / 8;
    const unsigned mask = 0x80U >> bit % 8;
    const unsigned flip = (encrypt(prefix)[0] & 0x80) != 0 ? mask : 0;
    hidden[byte] |= (clear[byte] & mask) ^ flip;
    prefix[byte] = (prefix[byte] & ~mask) | (clear[byte] & mask);
  }
  return Address::from_bytes(std::span(hidden).first(clear.size()));
}

CryptoPan::Block CryptoPan::encrypt(const Block& block) {
  Block out{};
  int size = 0;
  if (EVP_EncryptUpdate(cipher_.get(), out.data(), &size, block.data(), block.size()) != 1) {
    throw std::runtime_error("cannot encrypt for anonymization");
  }
  return out;
}

}  // namespace mediatap
