#pragma once

#include <optional>
#include <string>
#include <vector>

#include "output/privacy/crypto_pan.hpp"

namespace mediatap {

struct PrivacyOptions {
  bool anonymize = false;
  bool identities = false;
  std::string key_file;
  std::vector<std::string> name_files;

  /// Empty unless addresses are to be hidden. Naming a key file asks for that too.
  std::optional<CryptoPan::Key> key() const;
};

}  // namespace mediatap
