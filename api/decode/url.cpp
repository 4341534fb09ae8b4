#include "api/decode/url.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/url/grammar/hexdig_chars.hpp>
#include <boost/url/parse.hpp>
#include <boost/url/parse_query.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "base/problem.hpp"
#include "base/strings.hpp"

namespace panelgate {
namespace {

namespace urls = boost::urls;

constexpr std::size_t most_fields = 1000;

constexpr urls::grammar::lut_chars plain = urls::unreserved_chars + "/=&+:,";

std::string with_strays_escaped(std::string_view text) {
    if (std::ranges::all_of(text, plain)) return std::string(text);
    std::string result;
    result.reserve(text.size());
    const auto is_hex = [&](std::size_t at) {
        return at < text.size() && urls::grammar::hexdig_chars(text[at]);
    };
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (plain(text[at]) || (text[at] == '%' && is_hex(at + 1) && is_hex(at + 2))) {
            result += text[at];
        } else {
            result += fmt::format("%{:02X}", static_cast<unsigned char>(text[at]));
        }
    }
    return result;
}

/// Some clients send the whole URL, as they would to a proxy.
std::string_view path_in(std::string_view escaped) {
    if (escaped.starts_with('/')) return escaped;
    const auto url = urls::parse_absolute_uri(escaped);
    if (!url) throw Problem(400, "malformed", "the request's target is not a path");
    return {url->encoded_path().data(), url->encoded_path().size()};
}

}  // namespace

FormFields parse_form(std::string_view text) {
    FormFields fields;
    if (text.empty()) return fields;
    const std::string escaped = with_strays_escaped(text);
    const auto parameters = urls::parse_query(escaped);
    if (!parameters || parameters->size() > most_fields)
        throw Problem(400, "malformed", "the form or query cannot be read");
    urls::encoding_opts form_rules;
    form_rules.space_as_plus = true;
    for (const auto& parameter : *parameters) {
        if (parameter.key.empty() && !parameter.has_value) continue;
        fields.emplace_back(parameter.key.decode(form_rules), parameter.value.decode(form_rules));
    }
    return fields;
}

Target parse_target(std::string_view text) {
    const std::size_t query_at = std::min(text.find('?'), text.size());
    const std::string escaped = with_strays_escaped(text.substr(0, query_at));
    std::string_view path = path_in(escaped);
    if (path.starts_with("/./")) path.remove_prefix(2);
    Target target{split(path, '/'), parse_form(text.substr(std::min(query_at + 1, text.size())))};
    std::erase(target.segments, "");
    for (std::string& segment : target.segments) {
        if (segment.find('%') != std::string::npos) segment = urls::pct_string_view(segment).decode();
    }
    return target;
}

}  // namespace panelgate
