#include "capture/names/isc_format.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "events/time_text.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

/// No statement that matters has more.
constexpr std::size_t kMostWords = 8;

bool is_mark(char one) { return one == '{' || one == '}' || one == ';'; }

/// Takes a string in quotes, in which a backslash starts three octal digits or shields a character.
std::string take_string(Text& rest) {
  std::string text;
  for (rest.remove_prefix(1); !rest.empty() && rest.front() != '"'; rest.remove_prefix(1)) {
    if (rest.front() == '\\' && rest.size() > 1) {
      rest.remove_prefix(1);
      const Text octal = rest.substr(0, 3);
      if (unsigned byte = 0;
          octal.size() == 3 &&
          std::from_chars(octal.begin(), octal.end(), byte, 8).ptr == octal.end()) {
        text += static_cast<char>(byte);
        rest.remove_prefix(2);
        continue;
      }
    }
    text += rest.front();
  }
  rest.remove_prefix(rest.empty() ? 0 : 1);
  return text;
}

std::string take_bare_word(Text& rest) {
  const Text word(rest.begin(), std::ranges::find_if(rest, [](char one) {
                    return one == ' ' || one == '\t' || is_mark(one);
                  }));
  rest.remove_prefix(word.size());
  return std::string(word);
}

/// "starts 1 2026/12/21 10:00:00", "ends epoch 1797847200" or "ends never".
Maybe<Timestamp> time_in(const std::vector<std::string>& words) {
  if (words[1] == "never") {
    return Timestamp::max();
  }
  if (words.size() == 3 && words[1] == "epoch") {
    const Maybe<Duration> seconds = parse_seconds(words[2]);
    return seconds ? Maybe<Timestamp>(*seconds) : std::nullopt;
  }
  if (words.size() < 4) {
    return std::nullopt;
  }
  constexpr int kLastYear = 2110;  // of parse_time
  return number_in<int>(words[2]) > kLastYear ? Timestamp::max()
                                              : parse_time(words[2] + " " + words[3]);
}

}  // namespace

bool IscFormat::is_first_line(Text line) {
  constexpr auto kStatements =
      std::to_array<Text>({"lease", "authoring-byte-order", "server-duid", "failover"});
  constexpr auto kBlocks = std::to_array<Text>({"host", "class", "ia-na", "ia-ta", "ia-pd"});
  const Text word = line.substr(0, line.find_first_of(" \t"));
  return std::ranges::count(kStatements, word) > 0 ||
         (std::ranges::count(kBlocks, word) > 0 && line.find('{') != Text::npos);
}

bool IscFormat::read(Text line, Leases& leases) {
  bool is_sound = true;
  while (!(line = trimmed(line)).empty() && line.front() != '#') {
    const char first = line.front();
    if (!is_mark(first)) {
      std::string word = first == '"' ? take_string(line) : take_bare_word(line);
      if (words_.size() < kMostWords) {
        words_.push_back(std::move(word));
      }
      continue;
    }
    if (first == '}') {
      close_block(leases);
    } else if (!(first == '{' ? open_block() : end_statement())) {
      is_sound = false;
    }
    words_.clear();
    line.remove_prefix(1);
  }
  // Outside blocks, dhcpd never breaks a statement. Stray words must not hide the next lease.
  if (depth_ == 0 && !words_.empty() && words_[0] != "lease") {
    words_.clear();
    return false;
  }
  return is_sound;
}

void IscFormat::drop_open_lease() {
  words_.clear();
  depth_ = 0;
  lease_.reset();
}

bool IscFormat::open_block() {
  // Counted from the end, because a write that was cut short leaves its words in front.
  if (words_.size() < 2 || !words_[words_.size() - 2].ends_with("lease")) {
    ++depth_;
    return true;
  }
  const bool was_closed = depth_ == 0;
  const auto address = Address::parse(words_.back());
  lease_ = address ? Maybe<Lease>({.address = *address}) : std::nullopt;
  depth_ = 1;
  return was_closed && address.has_value();
}

void IscFormat::close_block(Leases& leases) {
  if (depth_ > 0 && --depth_ == 0 && lease_) {
    // One that was given back ends when that happened. A later end is not a time of use.
    if (lease_->is_over && lease_->end > written_) {
      lease_->end = Timestamp::min();
    }
    leases.push_back(*std::exchange(lease_, std::nullopt));
  }
}

bool IscFormat::end_statement() {
  if (!lease_ || depth_ != 1 || words_.size() < 2) {
    return true;
  }
  const Text keyword = words_[0];
  if (keyword == "starts" || keyword == "ends") {
    const Maybe<Timestamp> time = time_in(words_);
    if (!time) {
      lease_.reset();
      return false;
    }
    (keyword == "starts" ? lease_->start : lease_->end) = *time;
  } else if (keyword == "binding") {
    lease_->is_over = words_.back() != "active";
  } else if (keyword == "hardware") {
    lease_->mac = parse_mac(words_.back());
  } else if (keyword == "client-hostname") {
    // Some clients send the zero that ends their string.
    lease_->name = words_[1].substr(0, words_[1].find('\0'));
  }
  return true;
}

}  // namespace mediatap
