#include "capture/names/lease_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "capture/names/line_formats.hpp"
#include "capture/text/text_file.hpp"
#include "capture/text/windows_1252.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kLongestLine = 65536;
constexpr std::size_t kLongestName = 255;

/// At most `longest` bytes of UTF-8, without half a character at the end.
Text shortened(Text text, std::size_t longest) {
  while (longest < text.size() && longest > 0 && (text[longest] & 0xc0) == 0x80) {
    --longest;
  }
  return text.substr(0, longest);
}

/// The start of a line, fit for a terminal.
std::string excerpt(Text line) {
  std::string text(shortened(line, 60));
  std::ranges::replace_if(
      text, [](unsigned char one) { return one < ' ' || one == 0x7f; }, ' ');
  return text;
}

}  // namespace

LeaseReader::LeaseReader(std::string source, Timestamp written)
    : source_(std::move(source)),
      written_(written),
      lines_([this](const LineSplitter::Line& line) { take(line); }, kLongestLine) {}

LeaseReader::Result LeaseReader::finish() {
  lines_.finish();
  if (isc_ && isc_->has_open_lease() && result_.damage.empty()) {
    result_.damage = source_ + " ends in the middle of a lease";
  }
  for (Lease& lease : result_.leases) {
    // ISC's escapes hold whatever bytes the client sent.
    lease.name = from_utf8_or_windows_1252(std::move(lease.name));
    lease.name.resize(shortened(lease.name, kLongestName).size());
  }
  result_.is_kea = kea_.has_value();
  return std::move(result_);
}

void LeaseReader::take(const LineSplitter::Line& line) {
  const auto note_damage = [&](Text what) {
    if (result_.damage.empty()) {
      result_.damage = fmt::format("{}:{}: {}", source_, line.number, what);
    }
  };
  // The text on either side of the zeros may be half a name or half an address.
  if (line.text.find('\0') != std::string::npos) {
    is_first_damage_zeros_ = is_first_damage_zeros_ || result_.damage.empty();
    note_damage("zero bytes in place of text, as a power cut or a full disk leaves them");
    if (isc_) {
      isc_->drop_open_lease();
    }
    return;
  }
  const std::string text = visible_text(from_utf8_or_windows_1252(line.text));
  if (is_blank_or_comment(text)) {
    result_.is_recognized = read_odhcpd_line(text, result_.leases) || result_.is_recognized;
    return;
  }
  choose_format(text);
  if (line.text.size() < kLongestLine && read(text, line.is_ended)) {
    result_.is_recognized = true;
  } else {
    note_damage(
        fmt::format("\"{}\" {}", excerpt(text),
                    isc_ || kea_ ? "is not as a DHCP server writes it" : "names no address"));
  }
}

void LeaseReader::choose_format(Text line) {
  // Only the first line tells, unless that is lost. Any text may quote a lease further down.
  if (result_.is_recognized || isc_ || kea_ ||
      !(result_.damage.empty() || is_first_damage_zeros_)) {
    return;
  }
  if (KeaFormat::is_heading(line)) {
    kea_.emplace();
  } else if (IscFormat::is_first_line(line)) {
    isc_.emplace(written_);
  }
}

bool LeaseReader::read(Text line, bool is_ended) {
  Leases& leases = result_.leases;
  if (kea_) {
    return kea_->read(line, leases);
  }
  if (isc_) {
    return isc_->read(line, leases);
  }
  return read_hosts_line(line, leases) || read_dnsmasq_line(line, is_ended, leases);
}

}  // namespace mediatap
