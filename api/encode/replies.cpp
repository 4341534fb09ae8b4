#include <fmt/format.h>

#include <map>

#include "api/encode/encode.hpp"
#include "api/encode/json_out.hpp"
#include "base/base64.hpp"
#include "message/field_table.hpp"

namespace panelgate {
namespace {

constexpr std::size_t usual_result_bytes = 256;

/// The id is spliced in as it was written, since a number might not survive being parsed.
std::string dump_with(const Json& json, const std::string& request_id) {
    std::string text = dump(json);
    if (!request_id.empty()) text.insert(text.size() - 1, ",\"request_id\":" + request_id);
    return text;
}

std::string_view title_of(int status) {
    static const std::map<int, std::string_view> titles{
        {400, "Bad Request"},         {401, "Unauthorized"},
        {403, "Forbidden"},           {404, "Not Found"},
        {405, "Method Not Allowed"},  {408, "Request Timeout"},
        {413, "Content Too Large"},   {422, "Unprocessable Content"},
        {429, "Too Many Requests"},   {431, "Request Header Fields Too Large"},
        {503, "Service Unavailable"}, {504, "Gateway Timeout"}};
    const auto found = titles.find(status);
    return found == titles.end() ? "Internal Server Error" : found->second;
}

Json to_json(const Problem& problem, const std::string& display) {
    Json json{{"type", "about:blank"},
              {"title", title_of(problem.status())},
              {"status", problem.status()},
              {"code", problem.code()},
              {"detail", problem.what()}};
    if (!problem.field().empty()) json["field"] = problem.field();
    if (!display.empty()) json["display"] = display;
    return json;
}

void append_texts(std::string& json, const std::vector<std::string>& texts) {
    json += '[';
    for (const std::string& text : texts) {
        if (&text != texts.data()) json += ',';
        append_json_string(json, text);
    }
    json += ']';
}

/// Every message gets this reply, so it is written without a tree.
void append_result(std::string& json, const ShowResult& result, const std::string& request_id) {
    append_json_string(json += R"({"display":)", result.display);
    (json += R"(,"id":)") += result.id ? json_string(*result.id) : "null";
    append_json_string(json += R"(,"status":)", name_of(result.status, status_names));
    append_texts(json += R"(,"lines":)", result.lines);
    append_texts(json += R"(,"warnings":)", result.warnings.list());
    if (result.pages) (json += R"(,"pages":)") += dump(*result.pages);
    if (result.removed) (json += R"(,"removed":)") += std::to_string(*result.removed);
    if (result.acknowledged) (json += R"(,"acknowledged":)") += std::to_string(*result.acknowledged);
    if (result.percent) (json += R"(,"percent":)") += std::to_string(*result.percent);
    if (!request_id.empty()) (json += R"(,"request_id":)") += request_id;
    json += '}';
}

}  // namespace

std::string encode(const Problem& problem, const std::string& request_id, const std::string& display) {
    return dump_with(to_json(problem, display), request_id);
}

std::string encode(const ShowResult& result, const std::string& request_id) {
    std::string json;
    json.reserve(usual_result_bytes);
    append_result(json, result, request_id);
    return json;
}

std::string encode(const OutputResult& result, const std::string& request_id) {
    Json json{{"display", result.display},
              {"output", result.output},
              {"name", or_null(result.name)},
              {"on", result.on},
              {"status", result.acknowledged ? "confirmed" : "sent"},
              {"warnings", result.warnings.list()}};
    if (result.pulse != Duration{}) json["pulse_ms"] = result.pulse / Millis{1};
    if (result.duplicate) json["duplicate"] = true;
    return dump_with(json, request_id);
}

std::string encode(const std::vector<MemberResult>& results, const std::string& request_id,
                   const std::string& gateway) {
    // One at a time: the tree for a thousand long texts would take many times the memory of its text.
    std::string text = R"({"results":[)";
    for (const MemberResult& member : results) {
        if (&member != results.data()) text += ',';
        if (const auto* result = std::get_if<ShowResult>(&member.outcome)) {
            append_result(text, *result, {});
        } else {
            text += dump(to_json(std::get<Problem>(member.outcome), member.display));
        }
    }
    text += ']';
    if (!gateway.empty()) text += R"(,"gateway":)" + json_string(gateway);
    if (!request_id.empty()) text += R"(,"request_id":)" + request_id;
    return std::move(text += '}');
}

std::string encode(const Preview& preview) {
    Json json{
        {"lines", preview.lines}, {"warnings", preview.warnings.list()}, {"png", encode_base64(preview.png)}};
    if (preview.pages) json["pages"] = *preview.pages;
    return dump(json);
}

std::string encode(const std::vector<MessageView>& messages) {
    std::string text = R"({"messages":[)";
    for (const MessageView& view : messages) {
        Value object = write_message(*view.message);
        object.add("status", Value::of(name_of(view.status, status_names)));
        object.add("shown_as", Value::of(view.shown_as));
        if (view.expires_in) object.add("expires_in_s", Value::of(in_seconds(*view.expires_in)));
        if (view.is_acknowledged) object.add("acknowledged", Value::of(*view.is_acknowledged));
        if (&view != messages.data()) text += ',';
        text += to_json_text(object);
    }
    return std::move(text += "]}");
}

Duration cost_of_encoding(const ShowResult& result) {
    std::size_t texts = 10 + result.lines.size() + result.warnings.list().size();
    if (result.pages) texts += result.pages->size() * (2 + result.lines.size());
    for (const std::string& line : result.lines) texts += line.size() / 32;
    return std::chrono::microseconds{texts / 3};
}

Duration cost_of_encoding(const std::vector<MemberResult>& results) {
    Duration cost{};
    for (const MemberResult& member : results) {
        const auto* result = std::get_if<ShowResult>(&member.outcome);
        cost += result != nullptr ? cost_of_encoding(*result) : std::chrono::microseconds{5};
    }
    return cost;
}

std::string encode_texts(const std::vector<std::string>& texts) {
    std::string json;
    append_texts(json, texts);
    return json;
}

std::string timestamp(WallTime time) {
    // Not through time_t, which ends in 2038 on 32-bit systems.
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(day);
    const std::chrono::hh_mm_ss clock(std::chrono::floor<Millis>(time - day));
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", int{date.year()}, unsigned{date.month()},
                       unsigned{date.day()}, clock.hours().count(), clock.minutes().count(),
                       clock.seconds().count(), clock.subseconds().count());
}

std::string_view version() {
    return PANELGATE_VERSION;
}

}  // namespace panelgate
