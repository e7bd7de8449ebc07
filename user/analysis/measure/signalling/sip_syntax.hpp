/// The parts of SIP's header values (RFC 3261, section 25). They take what telephones accept, which
/// is more than a strict parser does. White space may be a folded line's end.
#pragma once

#include <string>

#include "events/field_types.hpp"

namespace mediatap::sip {

Text without_space(Text text);
/// Removes what lies before `mark`, and the mark, unless that is in quotes or angle brackets.
Text take_item(Text& rest, char mark);
/// Of a list such as ";tag=a;lr". `name` is in lower case.
Maybe<Text> parameter(Text list, Text name);

/// `"Anna" <sip:100@example.org>;tag=a`, with or without the name and the brackets.
struct NameAddress {
  explicit NameAddress(Text value);

  /// Without its password and its parameters, and with its escapes undone. Of a URN, all of it.
  std::string user() const;
  Text host() const;
  /// Empty where the host is a name.
  Maybe<Address> address() const { return Address::parse(host()); }

  Text uri;
  Text parameters;
};

/// Somebody else's words, fit to stand in double quotes on one line.
std::string quotable(Text words);

}  // namespace mediatap::sip
