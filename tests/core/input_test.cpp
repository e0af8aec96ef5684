// Decoding text, and reading lines and XML.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "core/support/text.hpp"
#include "core/support/xml.hpp"
#include "tests/support/inputs.hpp"
#include "tests/support/scratch.hpp"

namespace amphi::test {
namespace {

using namespace std::string_literals;
using detail::Dimension;

std::string decoded(const std::string& bytes) { return detail::Inputs().decode("f", bytes).text; }

TEST(Decoding, GivesUtf8WithPlainLineEnds) {
  EXPECT_EQ(decoded("\xEF\xBB\xBFé\r\nb\rc\x1A"), "é\nb\nc");
  EXPECT_EQ(decoded("\xFF\xFE\xE9\0\r\0\n\0"s), "é\n");
  EXPECT_EQ(decoded("\0z\0\xE9"s), "zé");
  EXPECT_EQ(decoded("<?xml encoding='ISO-8859-15'?>\xA4"), "<?xml encoding='ISO-8859-15'?>€");
}

TEST(Decoding, WarnsWhenItGuessesACodePage) {
  WatchedInputs reading;
  EXPECT_EQ(reading.inputs.decode("f", "a\nZ\xFCrich").text, "a\nZürich");
  EXPECT_EQ(reading.warnings, Lines{"f:2: this is not UTF-8, so the file is read as Windows-1252"});
}

TEST(Decoding, RejectsMixedEncodingsAndBinaryFiles) {
  EXPECT_EQ(error_from([] { decoded("a\n\xFC\nZürich"); }),
            "f:2: this line is not UTF-8, though other text in the file is; retype it");
  EXPECT_EQ(error_from([] { decoded("ab\nc\0d"s); }), "f:2: holds a NUL byte, so it is not a text file");
}

TEST(Inputs, RememberTheHashOfEachFile) {
  const Scratch scratch;
  detail::Inputs inputs;
  inputs.read(scratch.write("f", "abc"));
  EXPECT_EQ(inputs.hashes().at(scratch.path("f")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(error_from([&] { inputs.read(scratch.path("g")); }),
            scratch.path("g") + ": cannot be read: No such file or directory");
}

TEST(Statements, SkipCommentsAndNeedNoLastNewline) {
  const detail::TextFile file{"f", "# hosts\n a # first\n\nb"};
  Lines said;
  for (const auto& [number, text] : file.statements()) said.push_back(fmt::format("{}:{}", number, text));
  EXPECT_EQ(said, (Lines{"2:a", "4:b"}));
}

TEST(Words, StayTogetherInQuotes) {
  EXPECT_EQ(detail::split_quoted(R"(a "b c" '' d'e f')"), (Lines{"a", "b c", "", "de f"}));
  EXPECT_EQ(detail::split_quoted("a 'b"), std::nullopt);
}

TEST(Xml, KnowsLinesAndIgnoresLetterCase) {
  const detail::XmlDocument document({"f", "<a>\n\n<B Size=' 2kB '/></a>"});
  const detail::XmlElement child = document.root().children().at(0);
  EXPECT_TRUE(child.is({"b"}));
  EXPECT_EQ(child.quantity("size", Dimension::bytes), 2000);
  EXPECT_EQ(error_from([&] { child.require("id"); }), R"(f:3: <B> needs the attribute "id")");
}

TEST(Xml, JoinsTextAroundComments) {
  const detail::XmlDocument document({"f", "<a>1 <!-- no -->2 <![CDATA[3]]></a>"});
  EXPECT_EQ(document.root().text(), "1 2 3");
  EXPECT_EQ(document.root().text(), "1 2 3");
}

TEST(Xml, RejectsWhatIsNotWellFormed) {
  const auto error = [](const std::string& text) {
    return error_from([&] { detail::XmlDocument({"f", text}).root().find("x"); });
  };
  EXPECT_EQ(error("<a>\n</b>"), "f:2: is not well-formed XML: start-end tags mismatch");
  EXPECT_EQ(error("<a/>\n<a/>"), "f:2: an XML file has only one root element");
  EXPECT_EQ(error("<a x='1' x='2'/>"), R"(f:1: <a> has the attribute "x" twice)");
}

}  // namespace
}  // namespace amphi::test
