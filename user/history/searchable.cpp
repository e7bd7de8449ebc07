#include "history/searchable.hpp"

#include <utf8proc.h>

#include <boost/algorithm/string/erase.hpp>
#include <memory>

namespace mediatap {
namespace {

constexpr Text kDialled = "0123456789+ -()./";

/// Text that is no UTF-8 stays as it is.
std::string mapped(Text text, int options) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size = utf8proc_map_custom(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &result,
      // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): they are flags.
      static_cast<utf8proc_option_t>(options | UTF8PROC_COMPAT | UTF8PROC_COMPOSE |
                                     UTF8PROC_IGNORE),
      [](utf8proc_int32_t letter, void* /*data*/) {
        return utf8proc_category(letter) == UTF8PROC_CATEGORY_PD ? '-' : letter;
      },
      nullptr);
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return size < 0 ? in_lower_case(text) : std::string(result, result + size);
}

Text without_zeros(Text number) {
  return number.substr(std::min(number.find_first_not_of('0'), number.size()));
}

}  // namespace

std::string in_lower_case(Text text) {
  std::string lower(text);
  for (char& letter : lower) {
    letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
  }
  return lower;
}

std::string folded(Text text) { return mapped(text, UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK); }

std::string searchable_number(Text text) {
  std::string number = in_lower_case(text);
  if (number.find_first_not_of(kDialled) == std::string::npos) {
    std::erase_if(number, [](char one) { return one < '0' || one > '9'; });
  }
  return number;
}

std::string wanted_number(Text typed) {
  std::string text = in_lower_case(mapped(typed, 0));
  text.erase(0, text.find_first_not_of(" <"));
  for (const Text scheme : {"tel:", "sip:", "sips:", "callto:"}) {
    if (text.starts_with(scheme)) {
      text = text.substr(0, text.find_first_of(";@>")).substr(scheme.size());
    }
  }
  if (text.find_first_not_of(kDialled) != std::string::npos) {
    return text;
  }
  if (text.find("(0)") > 0) {
    boost::algorithm::erase_first(text, "(0)");
  }
  const std::string number = searchable_number(text);
  return without_zeros(number).size() >= kShortestNationalNumber
             ? std::string(without_zeros(number))
             : number;
}

bool has_number(Text user, Text wanted) {
  const std::string stored = searchable_number(user);
  const Text national = without_zeros(stored);
  return stored.find(wanted) != std::string::npos ||
         (national.size() >= kShortestNationalNumber && wanted.ends_with(national) &&
          wanted.size() <= national.size() + kLongestCountryCode);
}

}  // namespace mediatap
