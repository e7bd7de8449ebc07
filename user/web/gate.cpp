#include "web/gate.hpp"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <strings.h>

#include <thread>

#include "events/prefix.hpp"

namespace mediatap {
namespace {

auto digest_of(Text text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return digest;
}

bool is_loopback_host(Text host) {
  if (const std::size_t colon = host.rfind(':');
      colon != Text::npos && host.find_first_not_of("0123456789", colon + 1) == Text::npos) {
    host = host.substr(0, colon);
  }
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  const auto address = Address::parse(host);
  return address ? is_loopback(*address) : strcasecmp(std::string(host).c_str(), "localhost") == 0;
}

}  // namespace

bool is_loopback(const Address& address) {
  return Prefix::parse("127.0.0.0/8").contains(address) || address == Address::parse("::1");
}

Maybe<Response> Gate::refusal_of(const Request& request) const {
  if (password_.empty()) {
    if (is_loopback_host(request.host)) {
      return std::nullopt;
    }
    return Response{403, "text/plain", "Without --password-file, open this page as localhost.\n"};
  }
  if (request.password) {
    if (CRYPTO_memcmp(digest_of(*request.password).data(), digest_of(password_).data(),
                      SHA256_DIGEST_LENGTH) == 0) {
      return std::nullopt;
    }
    std::this_thread::sleep_for(300ms);  // slows guessing down
  }
  return Response{401,
                  "text/plain",
                  "Give any user name, and the password.\n",
                  {{"WWW-Authenticate", R"(Basic realm="mediatap", charset="UTF-8")"}}};
}

}  // namespace mediatap
