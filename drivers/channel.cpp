#include "drivers/channel.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace panelgate {

using Direction = TraceEntry::Direction;
using Kind = DeviceError::Kind;

void Channel::attach(std::unique_ptr<Line> line) {
    line_ = std::move(line);
    ++openings_;
    heard_.clear();
    last_family_ = {};
    sending_until_ = last_heard_ = now();
}

void Channel::send(const Frame& frame) {
    const Duration silence = settings_.serial.time_for(frame.silence_before) + settings_.turnaround;
    await_silence(silence);

    const ByteView bytes = frame.bytes;
    const Duration on_wire = settings_.serial.time_for(static_cast<double>(bytes.size()));
    const Time start = now();
    if (frame.marks_first_byte) {
        line_->write_nine_bit(bytes.first(1), true);
        line_->write_nine_bit(bytes.subspan(1), false);
    } else {
        line_->write(bytes);
    }
    sending_until_ = (frame.marks_first_byte ? now() : start) + on_wire;
    trace(Direction::sent, bytes, frame.meaning);
    counters_.bytes_sent += bytes.size();
    counters_.wire_time += silence + on_wire;
    sent_ = frame.bytes;
    last_family_ = frame.family;
    echo_suspected_ = !settings_.echo && !frame.reply_mirrors;
    if (settings_.echo) swallow_echo();
}

std::optional<Bytes> Channel::listen(const Expectation& expectation) {
    const Duration on_wire = settings_.serial.time_for(static_cast<double>(expectation.size));
    const Time deadline =
        std::max(sending_until_, now()) + on_wire + settings_.timeout + expectation.extra_time;
    for (bool time_left = true;; time_left = read_more(deadline)) {
        if (echo_suspected_) refuse_echo();
        // The start of an echo can hold something that looks like a reply, such as "K0" in a text.
        const bool may_be_echo = echo_suspected_ && as_text(sent_).starts_with(as_text(heard_));
        const auto match = may_be_echo && time_left ? std::nullopt : expectation.find(heard_);
        if (match) {
            discard(match->begin, "noise before the reply");
            Bytes reply(heard_.begin(), heard_.begin() + static_cast<std::ptrdiff_t>(match->size));
            heard_.erase(heard_.begin(), heard_.begin() + static_cast<std::ptrdiff_t>(match->size));
            trace(Direction::received, reply, match->meaning);
            counters_.wire_time += settings_.serial.time_for(static_cast<double>(reply.size()));
            // A reply proves that our frame has left, on a port that is faster than its baud rate too.
            sending_until_ = std::min(sending_until_, now());
            return reply;
        }
        if (!time_left) break;
    }
    heard_noise_ = !heard_.empty();
    discard(heard_.size(), "no valid reply");
    last_family_ = {};
    return std::nullopt;
}

Bytes Channel::receive(const Expectation& expectation) {
    if (auto reply = listen(expectation)) return std::move(*reply);
    if (heard_noise_) {
        ++counters_.check_errors;
        throw DeviceError(Kind::garbled, fmt::format("replies fail their check: {}", expectation.hint));
    }
    ++counters_.timeouts;
    throw DeviceError(Kind::timeout, "no reply: check the power, the wiring, `address` and `baud`");
}

void Channel::pause(Duration time) {
    const Time until = std::max(sending_until_, now()) + time;
    while (read_more(until)) discard(heard_.size(), "nothing was expected");
}

void Channel::discard_input() {
    read_more(now());
    discard(heard_.size(), "nothing was expected");
}

bool Channel::read_more(Time deadline) {
    const Bytes bytes = line_->read(deadline);
    if (bytes.empty()) return false;
    last_heard_ = now();
    counters_.bytes_received += bytes.size();
    append(heard_, bytes);
    if (heard_.size() > max_buffered) discard(heard_.size() - max_buffered / 2, "noise");
    // A talker that never stops must not hold us past the deadline.
    return now() <= deadline + settings_.timeout;
}

void Channel::await_silence(Duration silence) {
    const Time give_up = std::max(sending_until_, now()) + silence + settings_.timeout;
    while (read_more(std::max(now(), std::max(sending_until_, last_heard_) + silence))) {
        if (now() <= give_up) continue;
        discard(heard_.size(), "nothing was expected");
        ++counters_.check_errors;
        throw DeviceError(Kind::garbled, "the line is never quiet: is there a second master, or no bias?");
    }
    discard(heard_.size(), "nothing was expected");
}

void Channel::swallow_echo() {
    const Time deadline = sending_until_ + settings_.timeout;
    for (bool time_left = true;; time_left = read_more(deadline)) {
        if (const std::size_t at = as_text(heard_).find(as_text(sent_)); at != std::string_view::npos) {
            discard(at, "noise before the echo");
            heard_.erase(heard_.begin(), heard_.begin() + static_cast<std::ptrdiff_t>(sent_.size()));
            return;
        }
        if (!time_left) break;
    }
    discard(heard_.size(), "not our echo");
    ++counters_.check_errors;
    throw DeviceError(Kind::garbled, "our bytes did not come back as sent: is `echo: true` right?");
}

void Channel::refuse_echo() {
    if (as_text(heard_).find(as_text(sent_)) == std::string_view::npos) return;
    has_heard_itself_ = true;
    // The unit may be answering behind the echo; the next frame must not run into that.
    pause(settings_.timeout);
    discard(heard_.size(), "our own echo");
    ++counters_.check_errors;
    throw DeviceError(Kind::garbled, "we hear ourselves: set `echo: true`");
}

void Channel::discard(std::size_t count, std::string_view why) {
    if (count == 0) return;
    trace(Direction::discarded, ByteView(heard_).first(count), why);
    heard_.erase(heard_.begin(), heard_.begin() + static_cast<std::ptrdiff_t>(count));
    last_family_ = {};
}

void Channel::trace(Direction direction, ByteView bytes, std::string_view meaning) {
    if (tap_) tap_({now(), direction, {bytes.begin(), bytes.end()}, std::string(meaning)});
}

}  // namespace panelgate
