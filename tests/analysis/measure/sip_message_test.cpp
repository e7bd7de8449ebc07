/// The kinds of message that RFC 4475 calls valid, and others that telephones accept.
#include "analysis/measure/signalling/sip_message.hpp"

#include <gmock/gmock.h>

namespace mediatap::test {
namespace {

std::string message(const std::string& first_line, const std::string& from = "<sip:a@b>;tag=1",
                    const std::string& more = "") {
  return first_line + "\r\nVia: SIP/2.0/UDP b;branch=x\r\nFrom: " + from +
         "\r\nTo: <sip:c@d>\r\nCall-ID: id\r\nCSeq: 7 INVITE\r\n" + more + "\r\n";
}

const std::string kInvite = "INVITE sip:c@d SIP/2.0";

TEST(SipMessage, WhiteSpaceMayStandAnywhereBetweenWords) {
  const std::string text =
      "INVITE sip:c@d;odd SIP/2.0\r\nTO\t:\r\n sip:c@d ;  tag\t= 22\r\n"
      "fRoM  : \"A \\\" <;> B\"  <sip:a@b>\r\n ;\r\n\ttag = 11\r\ncall-id:id\r\n"
      "cseq: 0007\r\n  INVITE\r\nv :  SIP / 2.0 / UDP\r\n b ; branch = x , SIP/2.0/TCP e\r\n"
      "Subject:\r\nOdd-Header: ;;,,;\r\nc: application/sdp\r\nl  : 3\r\n\r\nv=0 and a second "
      "message";
  const auto read = SipMessage::parse(text);
  ASSERT_TRUE(read);
  EXPECT_EQ(read->from_tag, "11");
  EXPECT_EQ(read->to_tag, "22");
  EXPECT_EQ(read->sequence, 7U);
  EXPECT_EQ(read->sdp, "v=0");
  EXPECT_EQ(read->branch, SipMessage::parse(message(kInvite))->branch);
}

TEST(SipMessage, AReasonPhraseMayBeEmptyOrInAnyScript) {
  for (const std::string phrase : {"", " ", " Занято = 2**3"}) {
    const std::string text = message("SIP/2.0 486" + phrase);
    const auto read = SipMessage::parse(text);
    ASSERT_TRUE(read) << phrase;
    EXPECT_EQ(read->status, 486);
    EXPECT_EQ(sip::quotable(read->phrase), sip::without_space(phrase));
  }
}

TEST(SipMessage, AUserIsFoundInEveryFormOfAddress) {
  for (const auto& [from, user] : std::vector<std::pair<std::string, std::string>>{
           {"Jörg Müller <sip:100@b>;tag=1", "100"},
           {"name<sip:100@b>;tag=1", "100"},
           {"sip:100@b;tag=1", "100"},
           {"<sip:%31%30%30@b>;tag=1", "100"},
           {"<sip:100;x=y%40z@b>;tag=1", "100"},
           {"\"open <sip:100@[::1]>;tag=1", "100"},
           {"<sip:a-%00-b@b>;tag=1", "a-%00-b"},
           {"<tel:1>;tag=1", "1"},
           {"<sip:b>;tag=1", ""},
           {"<urn:service:sos>;tag=1", "urn:service:sos"}}) {
    const std::string text = message(kInvite, from);
    const auto read = SipMessage::parse(text);
    ASSERT_TRUE(read) << from;
    EXPECT_EQ(sip::NameAddress(read->from).user(), user) << from;
    EXPECT_EQ(read->from_tag, "1") << from;
  }
}

TEST(SipMessage, VeryLongValuesAndManyHeadersAreRead) {
  std::string more = "X: " + std::string(5000, 'x') + "\r\n";
  for (int i = 0; i < 100; ++i) {
    more += "Via: SIP/2.0/TCP h\r\nm: <sip:a@h>\r\n";
  }
  const std::string text =
      message(kInvite, "<sip:a@b>", more + "P-Asserted-Identity: \"a,b\" <tel:+49>, <sip:x@y>\r\n");
  EXPECT_EQ(sip::NameAddress(SipMessage::parse(text)->asserted_identity).user(), "+49");
}

TEST(SipMessage, WhatNamesNoTransactionIsRefused) {
  for (const std::string first :
       {"SIP/2.0 4294967301 Big", "SIP/7.0 200 OK", "BYE sip:c@d SIP/2.0"}) {
    EXPECT_FALSE(SipMessage::parse(message(first))) << first;
  }
}

}  // namespace
}  // namespace mediatap::test
