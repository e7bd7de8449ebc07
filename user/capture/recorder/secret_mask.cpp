#include "capture/recorder/secret_mask.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <string_view>
#include <vector>

#include "mediatap/lines.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostReaders = 4096;
constexpr std::size_t kLongestName = 48;
constexpr std::size_t kLongestWord = 1024;
constexpr std::uint8_t kBlank = 'x';

/// A header or an attribute with one of these in its name is secret.
constexpr auto kSecretWords = std::to_array<std::string_view>(
    {"authorization", "authentication", "crypto", "key", "pwd", "pass", "secret", "token"});

/// RFC 8866's, but for its keys. Nortel's key presses look like SDP too.
constexpr std::string_view kOpenSdpLines = "vosiuepcbtrzm";

std::string_view text_of(std::span<const std::uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

bool starts_a_message(std::string_view text) { return is_start_line(take_until(text, '\r')); }

bool is_secret(std::string_view name) {
  const auto has = [=](std::string_view word) { return name.find(word) != std::string_view::npos; };
  return name == "signal" || std::ranges::any_of(kSecretWords, has);
}

void blank(std::span<std::uint8_t> payload, std::size_t from, std::size_t to) {
  std::ranges::fill(payload.first(std::min(to, payload.size())).subspan(from), kBlank);
}

/// Of the one that follows the scheme's, as in sip:user:password or sip:host:port.
std::size_t second_colon(std::string_view address) {
  const std::size_t colon = address.find(':', std::min(address.find("sip"), address.find("rtsp")));
  return colon == std::string_view::npos ? colon : address.find(':', colon + 1);
}

/// Until an @ has come, a port cannot be told from a password.
bool may_end_in_password(std::string_view word) {
  return second_colon(word) < word.find_first_of("@[");
}

/// As in sip:user:password@host, where the password may have an @ of its own.
void blank_passwords(std::span<std::uint8_t> payload) {
  const std::string_view text = text_of(payload);
  for (std::size_t at = text.find('@'); at != std::string_view::npos; at = text.find('@', at + 1)) {
    const std::size_t start = text.find_last_of(" \t\n<\"", at) + 1;
    at = text.rfind('@', text.find_first_of(" \t\r\n>\"", at));
    if (const std::size_t colon = second_colon(text.substr(start, at - start));
        colon != std::string_view::npos) {
      blank(payload, start + colon + 1, at);
    }
  }
}

/// As in rtsp://camera/live?token=secret, and the keys that sip:5550100;postd=1234@host presses.
void blank_parameters(std::span<std::uint8_t> payload) {
  const std::string_view text = text_of(payload);
  for (std::size_t at = text.find('='); at != std::string_view::npos; at = text.find('=', at + 1)) {
    const std::size_t start = text.substr(0, at).find_last_of("?&;/=: \t\n") + 1;
    std::string name(text.substr(start, at - start));
    std::ranges::transform(name, name.begin(), [](unsigned char one) { return std::tolower(one); });
    if (name == "postd") {
      blank(payload, at + 1, text.find_first_of("@; \t\r\n>", at));
    } else if (is_secret(name) || name == "auth") {
      blank(payload, at + 1, text.find_first_of("& \t\r\n>", at));
    }
  }
}

}  // namespace

/// Only first lines, headers, SDP and the boundaries of parts are open. Other bodies are not.
SecretMask::Reader::State SecretMask::Reader::state_after(char byte) {
  const bool is_letter = std::isalpha(static_cast<unsigned char>(byte)) != 0;
  if (name.empty() && !is_letter) {
    const State other = byte == '-' ? State::kOpen : State::kSecret;
    return byte == ' ' || byte == '\t' ? last_line : other;
  }
  if (byte == '=' && name != "a") {
    return name.size() == 1 && kOpenSdpLines.find(name) != std::string_view::npos ? State::kOpen
                                                                                  : State::kSecret;
  }
  if (byte == ':' || byte == '/' || byte == ' ' || byte == '\t') {
    return is_secret(name) ? State::kSecret : State::kOpen;
  }
  name += static_cast<char>(std::tolower(static_cast<unsigned char>(byte)));
  return name.size() < kLongestName ? State::kName : State::kSecret;
}

bool SecretMask::Reader::read(char byte) {
  if (byte == '\n') {
    last_line = state == State::kOpen ? state : State::kSecret;
    state = State::kName;
    name.clear();
  }
  if (byte == '\n' || byte == '\r') {
    return true;
  }
  if (state != State::kName) {
    return state == State::kOpen;
  }
  const bool is_first = name.empty();
  state = state_after(byte);
  return state != State::kSecret || !is_first || byte == ' ' || byte == '\t';
}

void SecretMask::Reader::blank_addresses(std::span<std::uint8_t> payload) {
  const std::size_t carried = word.size();
  std::vector<std::uint8_t> joined(word.begin(), word.end());
  joined.insert(joined.end(), payload.begin(), payload.end());
  const std::string_view text = text_of(joined);
  word = text.substr(text.find_last_of(" \t\r\n<>\"") + 1);
  if (may_end_in_password(word)) {
    joined.push_back('@');
  }
  blank_passwords(joined);
  blank_parameters(joined);
  std::ranges::copy(std::span(joined).subspan(carried, payload.size()), payload.begin());
  if (word.size() > kLongestWord) {
    word.clear();
    state = State::kSecret;
  }
}

void SecretMask::apply(const mt_packet_record& record, std::span<std::uint8_t> payload) {
  constexpr std::uint32_t kUdpHeader = 8;
  const bool is_tcp = record.header.flow.transport == MT_TCP;
  if (readers_.size() == kMostReaders) {
    readers_.clear();
  }
  Reader& reader = readers_[whole_of(record)];
  const std::uint32_t position =
      is_tcp ? record.piece.position : std::max(record.piece.position, kUdpHeader);
  if ((!is_tcp && position == kUdpHeader) || starts_a_message(text_of(payload))) {
    reader = {.state = Reader::State::kName};
  } else if (position != reader.next) {
    reader = {};
  }
  reader.next = position + static_cast<std::uint32_t>(payload.size());
  for (std::uint8_t& byte : payload) {
    byte = reader.read(static_cast<char>(byte)) ? byte : kBlank;
  }
  reader.blank_addresses(payload);
}

}  // namespace mediatap
