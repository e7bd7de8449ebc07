#include "capture/text/utf8_decoder.hpp"

#include <utility>

#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kReplacement = "\ufffd";

/// Without a mark, UTF-16 shows by the zero half of its first character.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) {
    return "UTF-32";
  }
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
    return "UTF-16";
  }
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  return nullptr;
}

}  // namespace

void Utf8Decoder::choose_encoding() {
  has_chosen_ = true;
  if (const char* encoding = wide_encoding(held_)) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
      throw_errno(std::string("cannot read ") + encoding + " here; save the text as UTF-8");
    }
    converter_.reset(converter);
    unit_ = encoding == "UTF-32"sv ? 4 : 2;
  }
}

std::string_view Utf8Decoder::decode(std::string_view part) {
  if (has_chosen_ && !converter_ && held_.empty()) {
    return part;
  }
  held_ += part;
  if (!has_chosen_) {
    if (held_.size() < 4) {
      return {};
    }
    choose_encoding();
  }
  if (!converter_) {
    return output_ = std::exchange(held_, "");
  }
  output_.resize(held_.size() * 2);
  char* in = held_.data();
  char* out = output_.data();
  std::size_t in_left = held_.size();
  std::size_t out_left = output_.size();
  while (iconv(converter_.get(), &in, &in_left, &out, &out_left) == ~std::size_t{0} &&
         errno == EILSEQ && in_left >= unit_) {
    out += kReplacement.copy(out, out_left);
    out_left -= kReplacement.size();
    in += unit_;
    in_left -= unit_;
  }
  held_.erase(0, held_.size() - in_left);
  output_.resize(output_.size() - out_left);
  return output_;
}

std::string_view Utf8Decoder::finish() {
  if (!has_chosen_) {
    choose_encoding();
    return decode({});
  }
  return std::exchange(held_, "").empty() ? "" : kReplacement;
}

}  // namespace mediatap
