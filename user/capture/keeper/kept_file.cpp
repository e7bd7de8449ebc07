#include "capture/keeper/kept_file.hpp"

#include <fmt/ranges.h>

#include <filesystem>
#include <fstream>

#include "capture/files/link_layer.hpp"
#include "capture/frame.hpp"
#include "mediatap/lines.hpp"

namespace mediatap::kept_file {
namespace {

constexpr std::uint32_t kSectionBlock = 0x0a0d0d0a;
constexpr std::uint32_t kInterfaceBlock = 1;
constexpr std::uint32_t kPacketBlock = 6;
constexpr std::uint16_t kEndOption = 0;
constexpr std::uint16_t kCommentOption = 1;
constexpr std::uint16_t kNameOption = 2;
constexpr std::uint16_t kResolutionOption = 9;
constexpr std::uint16_t kFillerOption = 0x8000;  // for local use, and so passed over

constexpr std::size_t kHeaderSize = 4096;
constexpr std::size_t kCommentAt = 28;
constexpr std::size_t kLongestComment = 1500;
constexpr std::size_t kLongestSite = 2500;
constexpr Text kSiteLine = "\nAs measured: mediatap analyze";
constexpr auto kSiteOptions = std::to_array<std::pair<Text, std::vector<std::string> Site::*>>(
    {{"--wan", &Site::uplinks},
     {"--local-networks", &Site::local_networks},
     {"--remote-networks", &Site::remote_networks}});

void put(std::string& out, std::integral auto... numbers) {
  (out.append(reinterpret_cast<const char*>(&numbers), sizeof(numbers)), ...);
}

void put_padded(std::string& out, Text bytes) { out.append(bytes).append(-bytes.size() % 4, '\0'); }

void put_option(std::string& out, std::uint16_t code, Text value) {
  put(out, code, static_cast<std::uint16_t>(value.size()));
  put_padded(out, value);
}

void put_block(std::string& out, std::uint32_t type, Text body) {
  const auto size = static_cast<std::uint32_t>(body.size() + 12);
  put(out, type, size);
  put(out.append(body), size);
}

}  // namespace

std::string section_header(Text comment, const Site& site) {
  std::string line(kSiteLine);
  for (const auto& [option, member] : kSiteOptions) {
    const std::string words = fmt::format(" {} {}", option, fmt::join(site.*member, ","));
    line += (site.*member).empty() || line.size() + words.size() > kLongestSite ? "" : words;
  }
  std::string body;
  put(body, std::uint32_t{0x1a2b3c4d}, std::uint16_t{1}, std::uint16_t{0}, std::int64_t{-1});
  put_option(body, kCommentOption, std::string(comment.substr(0, kLongestComment)) + line);
  put_option(body, kFillerOption, std::string(kHeaderSize - body.size() - 20, '\0'));
  put_option(body, kEndOption, "");
  std::string block;
  put_block(block, kSectionBlock, body);
  return block;
}

std::string interfaces(Text inside, const std::vector<std::string>& uplinks) {
  std::string blocks;
  for (std::size_t uplink = 0; uplink <= uplinks.size(); ++uplink) {
    std::string body;
    put(body, std::uint32_t{kLinkEthernet}, std::uint32_t{0});
    put_option(body, kNameOption, uplink == 0 ? inside : Text(uplinks[uplink - 1]));
    put_option(body, kResolutionOption, "\x09");  // nanoseconds
    put_option(body, kEndOption, "");
    put_block(blocks, kInterfaceBlock, body);
  }
  return blocks;
}

void append_packet(std::string& file, Timestamp time, std::uint8_t uplink, const OwnedFrame& frame,
                   bool follows_gap) {
  const std::uint64_t ns = to_unix_ns(time);
  const auto size = static_cast<std::uint32_t>(frame.bytes.size());
  std::string body;
  put(body, std::uint32_t{uplink}, static_cast<std::uint32_t>(ns >> 32),
      static_cast<std::uint32_t>(ns), size, std::max(size, frame.wire_length));
  put_padded(body, {reinterpret_cast<const char*>(frame.bytes.data()), size});
  if (follows_gap) {
    put_option(body, kCommentOption, kGapComment);
    put_option(body, kEndOption, "");
  }
  put_block(file, kPacketBlock, body);
}

Maybe<Site> site_of(const std::string& path) {
  std::string header(kHeaderSize, '\0');
  // Reading from a pipe would take its first bytes away.
  if (std::error_code unused;
      !std::filesystem::is_regular_file(path, unused) ||
      !std::ifstream(path).read(header.data(), kHeaderSize) ||
      !header.starts_with(section_header("", {}).substr(0, kCommentAt - 2))) {
    return std::nullopt;
  }
  const ByteView size(Bytes(reinterpret_cast<const std::uint8_t*>(&header[kCommentAt - 2]), 2));
  const Text comment = Text(header).substr(kCommentAt, size.u8(1) << 8 | size.u8(0));
  const std::size_t line = comment.rfind(kSiteLine);
  if (line == Text::npos) {
    return std::nullopt;
  }
  Site site;
  for (Text words = comment.substr(line + kSiteLine.size()); !words.empty();) {
    const Text name = take_word(words);
    Text list = take_word(words);
    for (const auto& [option, member] : kSiteOptions) {
      while (option == name && !list.empty()) {
        (site.*member).emplace_back(take_until(list, ','));
      }
    }
  }
  return site;
}

}  // namespace mediatap::kept_file
