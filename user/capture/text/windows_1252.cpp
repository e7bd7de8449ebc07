#include "capture/text/windows_1252.hpp"

#include <boost/locale/utf.hpp>
#include <iterator>
#include <string_view>

namespace mediatap {
namespace {

namespace utf = boost::locale::utf;

/// The bytes 0x80 to 0x9f. All others are their own code points. A table, because small systems
/// come without iconv's modules.
constexpr std::u16string_view kFrom0x80 =
    u"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
static_assert(kFrom0x80.size() == 32);

bool is_valid_utf8(std::string_view text) {
  for (auto at = text.begin(); at != text.end();) {
    const utf::code_point point = utf::utf_traits<char>::decode(at, text.end());
    if (point == utf::illegal || point == utf::incomplete) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::string from_utf8_or_windows_1252(std::string text) {
  if (is_valid_utf8(text)) {
    return text;
  }
  std::string converted;
  for (const char one : text) {
    const utf::code_point byte = static_cast<unsigned char>(one);
    utf::utf_traits<char>::encode(byte >= 0x80 && byte < 0xa0 ? kFrom0x80[byte - 0x80] : byte,
                                  std::back_inserter(converted));
  }
  return converted;
}

}  // namespace mediatap
