#include "api/http/wire_format.hpp"

#include <fmt/format.h>

#include <boost/beast/core/buffers_range.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "api/limits.hpp"
#include "base/problem.hpp"
#include "base/strings.hpp"

namespace panelgate::http {

namespace beast = boost::beast;
using Field = beast::http::field;

namespace {

[[noreturn]] void refuse(const beast::error_code& error) {
    if (error == beast::http::error::body_limit) {
        throw Problem(413, "too_large", fmt::format("the body is larger than {} bytes", limits::body_bytes));
    }
    if (error == beast::http::error::header_limit) {
        throw Problem(431, "too_large",
                      fmt::format("the headers are larger than {} bytes", limits::header_bytes));
    }
    throw Problem(400, "malformed", "this is not an HTTP request: " + error.message());
}

/// Some clients end a body with these, and do not count them.
constexpr std::string_view padding("\r\n \0", 4);

enum class Sequel { nothing, request, too_short_to_tell, stray_bytes };

/// What has come behind a request.
Sequel sequel_in(std::string_view unread) {
    const std::size_t first = unread.find_first_not_of(padding);
    if (first == std::string_view::npos) return Sequel::nothing;
    unread.remove_prefix(first);
    for (const std::string_view method : {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}) {
        for (const char* target : {" /", " http", " *"}) {
            const std::string start = std::string(method) + target;
            if (unread.starts_with(start)) return Sequel::request;
            if (start.starts_with(unread)) return Sequel::too_short_to_tell;
        }
    }
    return Sequel::stray_bytes;
}

/// Such a request needs no body, and an alarm sent so should not wait for one.
bool has_command_in_query(std::string_view target) {
    const std::string lower = ascii_lower(target);
    return std::ranges::any_of(std::array{"text=", "message=", "lines=", "on=", "pulse_ms="},
                               [&](const char* key) {
                                   return lower.find(fmt::format("?{}", key)) != std::string::npos ||
                                          lower.find(fmt::format("&{}", key)) != std::string::npos;
                               });
}

}  // namespace

struct RequestReader::State {
    std::string unread;
    std::optional<beast::http::request_parser<beast::http::string_body>> parser;
    std::size_t head_bytes = 0;
    bool wants_continue = false;

    /// A body that disagrees with its framing must not be carried out in part, nor as if it were absent.
    bool is_surely_whole(bool has_waited) const {
        const auto& message = parser->get();
        if (message.method() != beast::http::verb::post) return true;
        const bool is_framed = parser->content_length() || parser->chunked();
        const Sequel sequel = sequel_in(unread);
        if (sequel == Sequel::stray_bytes || (sequel == Sequel::too_short_to_tell && has_waited)) {
            throw Problem(400, "malformed",
                          is_framed
                              ? "the body is longer than its Content-Length says: count bytes, not characters"
                              : "the body has no Content-Length, so its end cannot be known");
        }
        if (sequel != Sequel::nothing) return sequel == Sequel::request;
        return is_framed || has_waited ||
               (message[Field::content_type].empty() && has_command_in_query(message.target()));
    }

    /// False if it needs more bytes.
    bool parse_some() {
        if (!parser) {
            unread.erase(0, unread.find_first_not_of(padding));
            if (unread.empty()) return false;
            parser.emplace();
            head_bytes = 0;
            parser->header_limit(limits::header_bytes);
            parser->body_limit(limits::body_bytes);
        }
        if (unread.empty()) return false;
        const bool had_header = parser->is_header_done();
        beast::error_code error;
        const std::size_t taken = parser->put(boost::asio::buffer(unread), error);
        unread.erase(0, taken);
        // Beast counts only what it has not consumed yet.
        if (!had_header && (head_bytes += taken) > limits::header_bytes)
            refuse(beast::http::error::header_limit);
        // Beast sets no limit on a chunk's own header.
        if (error == beast::http::error::need_more && unread.size() > 2 * limits::header_bytes) {
            refuse(beast::http::error::header_limit);
        }
        if (error == beast::http::error::need_more) return false;
        if (error) refuse(error);
        if (!had_header)
            wants_continue =
                parser->get().version() == 11 && beast::iequals(parser->get()[Field::expect], "100-continue");
        return true;
    }
};

RequestReader::RequestReader() : state_(std::make_unique<State>()) {}
RequestReader::~RequestReader() = default;

void RequestReader::feed(std::string_view bytes) {
    state_->unread += bytes;
}

std::optional<Request> RequestReader::next(Framing& framing, bool has_waited) {
    auto& parser = state_->parser;
    while (!parser || !parser->is_done()) {
        if (!state_->parse_some()) return std::nullopt;
    }
    if (!state_->is_surely_whole(has_waited)) return std::nullopt;
    auto& message = parser->get();
    // Compressed bytes would pass for text in the fallback charset. Some clients put a charset here.
    beast::http::token_list codings(message[Field::content_encoding]);
    for (const char* coding : {"gzip", "x-gzip", "deflate", "br", "zstd"}) {
        if (codings.exists(coding))
            throw Problem(400, "malformed",
                          "compressed bodies are not read: send it without Content-Encoding");
    }
    framing = {message.version(), message.keep_alive(), message.method() == beast::http::verb::head};
    Request request{.method = message.method_string(),
                    .target = message.target(),
                    .body = std::move(message.body()),
                    .host = message[Field::host],
                    .origin = message[Field::origin],
                    .authorization = message[Field::authorization],
                    .content_type = message[Field::content_type],
                    .last_event_id = message["Last-Event-ID"]};
    parser.reset();
    state_->wants_continue = false;
    return request;
}

bool RequestReader::take_continue_request() {
    return std::exchange(state_->wants_continue, false);
}

bool RequestReader::is_in_doubt() const {
    return state_->parser && state_->parser->is_done();
}

bool RequestReader::is_between_requests() const {
    return !state_->parser;
}

std::size_t RequestReader::bytes_held() const {
    const auto& parser = state_->parser;
    return state_->unread.size() + (parser ? parser->get().body().size() : 0);
}

std::string serialize_head(const Response& response, const Framing& framing) {
    beast::http::response<beast::http::string_body> message;
    message.version(framing.version);
    message.result(static_cast<unsigned>(response.status));
    if (!response.content_type.empty()) message.set(Field::content_type, response.content_type);
    message.set(Field::cache_control, "no-store");
    message.set("X-Content-Type-Options", "nosniff");
    for (const auto& [name, value] : response.headers) message.insert(name, value);
    // A stream ends when its connection does, which clients of every HTTP version understand.
    if (!response.stream && response.status != 204) message.content_length(response.body.size());
    message.keep_alive(framing.keep_alive && !response.stream);

    std::string text;
    text.reserve(256);
    const beast::http::fields::writer header(message, message.version(), message.result_int());
    for (const auto piece : beast::buffers_range(header.get()))
        text.append(static_cast<const char*>(piece.data()), piece.size());
    return text;
}

}  // namespace panelgate::http
