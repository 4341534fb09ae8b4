#include <gmock/gmock.h>

#include <boost/url/parse.hpp>
#include <nlohmann/json.hpp>
#include <random>

#include "api/decode/url.hpp"
#include "api/encode/encode.hpp"
#include "base/value.hpp"

// The short cuts that every request takes, against the libraries that they spare.
namespace panelgate::test {
namespace {

using Json = nlohmann::ordered_json;
using testing::ElementsAre;

TEST(WireText, EveryByteIsWrittenToJsonAsTheLibraryWritesIt) {
    for (int byte = 0; byte < 256; ++byte) {
        const std::string text = {'a', static_cast<char>(byte), 'z'};
        EXPECT_EQ(json_string(text), Json(text).dump(-1, ' ', false, Json::error_handler_t::replace)) << byte;
    }
}

TEST(WireText, AResultIsTheJsonOfItsFields) {
    ShowResult result{.display = "d"};
    EXPECT_EQ(encode(result, ""), R"({"display":"d","id":null,"status":"pending","lines":[],"warnings":[]})");

    const std::string odd = "\"},\\\n°";
    result.id = odd;
    result.lines = {odd, ""};
    result.pages = std::make_shared<const std::vector<Lines>>(2, result.lines);
    result.warnings.add(odd);
    result.removed = 0;
    result.acknowledged = 2;
    result.percent = 100;
    Json expected{{"display", "d"},
                  {"id", odd},
                  {"status", "pending"},
                  {"lines", Json::array({odd, ""})},
                  {"warnings", Json::array({odd})},
                  {"pages", *result.pages},
                  {"removed", 0},
                  {"acknowledged", 2},
                  {"percent", 100}};
    const std::vector<MemberResult> group(2, {"d", result});
    EXPECT_EQ(encode(group, ""), Json({{"results", {expected, expected}}}).dump());
    expected["request_id"] = 7;
    EXPECT_EQ(encode(result, "7"), expected.dump());
}

TEST(WireText, APathHasTheSegmentsThatTheLibraryFinds) {
    const std::array<std::string_view, 10> pieces{"/", "/", "/", ".", "v1", "%2F", "%20", "+", ":", "%25"};
    std::mt19937 random(1);
    for (int round = 0; round < 2000; ++round) {
        std::string path = "/";
        for (auto count = random() % 8; count > 0; --count) path += pieces.at(random() % pieces.size());
        const boost::urls::url_view url = boost::urls::parse_origin_form(path).value();
        std::vector<std::string> expected(url.segments().begin(), url.segments().end());
        std::erase(expected, "");
        ASSERT_EQ(parse_target(path).segments, expected) << path;
        ASSERT_EQ(parse_target("http://host:80" + path + "?a=b").segments, expected) << path;
    }
    EXPECT_THAT(parse_target("/100%/a b/\xff%4").segments, ElementsAre("100%", "a b", "\xff%4"));
    EXPECT_THROW(parse_target("v1/displays"), Problem);
}

}  // namespace
}  // namespace panelgate::test
