#include "daemon/display/display_screen.hpp"

#include "api/limits.hpp"

namespace panelgate {

Time DisplayScreen::present(const PostedPtr& posted, bool is_acknowledged, Time moving_since,
                            std::optional<int> backlight, bool from_group) {
    // A message that goes behind another changes nothing here.
    const Time now = context_.loop.now();
    const Manner manner{is_acknowledged, moving_since, backlight};
    if (std::exchange(manner_, manner) == manner && posted == presented_ && now < next_frame_)
        return next_frame_;
    const Layout& layout = is_acknowledged && posted->steady ? *posted->steady : posted->layout;
    const bool awaits_key =
        !posted->message.content.choices.empty() || (posted->message.is_alarm() && !is_acknowledged);
    const Duration elapsed = now - moving_since;
    auto screen = std::make_shared<Screen>(layout.screen_at(elapsed));
    screen->backlight_percent = backlight;
    if (std::exchange(awaits_key_, awaits_key) != awaits_key || posted != presented_ ||
        *screen != *presented_screen_) {
        presented_ = posted;
        presented_screen_ = std::move(screen);
        // A message is not `shown` by the dark half of its flashing.
        context_.place.send(bus::WantScreen{.display = context_.place.index,
                                            .screen = presented_screen_,
                                            .revision = ++revision_,
                                            .priority = posted->message.priority,
                                            .origin = layout.is_dark_at(elapsed) ? nullptr : posted,
                                            .from_group = from_group,
                                            .awaits_key = awaits_key});
    }
    const auto next = layout.next_change(elapsed);
    return next_frame_ = next ? moving_since + *next : never;
}

void DisplayScreen::start_over() {
    presented_.reset();
    shown_.reset();
    shown_screen_.reset();
    is_lost_ = true;
}

void DisplayScreen::await(const PostedPtr& message, ShowResult result, Duration wait,
                          Reply<ShowResult> reply) {
    // Beyond the limit the command is still carried out; only the wait is refused.
    const bool may_wait = waiters_.size() < limits::waiters_per_display;
    waiters_.push_back({message, revision_, context_.loop.now() + (may_wait ? wait : Duration{}),
                        context_.unwritten, std::move(result), std::move(reply)});
}

void DisplayScreen::settle(const MessageStack& stack) {
    const Time now = context_.loop.now();
    answer([&](const Waiter& waiter) -> std::optional<ShowStatus> {
        if (waiter.message && waiter.message != stack.front()) {
            const MessageStack::Entry* entry = stack.find(waiter.message->message.id);
            return entry != nullptr && entry->posted == waiter.message ? ShowStatus::hidden
                                                                       : ShowStatus::superseded;
        }
        if (!waiter.message && waiter.revision <= shown_revision_ && is_certain()) return status_when_shown();
        if (context_.is_offline() || now >= waiter.deadline) return ShowStatus::pending;
        return std::nullopt;
    });
}

void DisplayScreen::give_up_waiting() {
    answer([](const Waiter&) { return ShowStatus::pending; });
}

Time DisplayScreen::next_deadline() const {
    Time next = never;
    for (const Waiter& waiter : waiters_) next = std::min(next, waiter.deadline);
    return next;
}

void DisplayScreen::expect_news() {
    has_news_ = true;
    last_news_revision_ = next_revision();
}

void DisplayScreen::on_shown(const bus::ScreenShown& shown) {
    const auto posted = std::static_pointer_cast<const Posted>(shown.screen.origin);
    is_lost_ = false;
    acknowledged_ = shown.acknowledged;
    shown_revision_ = shown.screen.revision;
    if (posted) shown_screen_ = shown.screen.screen;
    if (posted) read_revision_ = shown_revision_;
    if (posted && posted != shown_) {
        const PostedPtr before = std::exchange(shown_, posted);
        if (!before || before->message.id != posted->message.id ||
            before->message.content != posted->message.content) {
            context_.emit(
                {.type = Event::Type::screen, .message_id = shown_id(), .lines = posted->layout.lines()});
            context_.record({.type = HistoryEntry::Type::screen,
                             .message = posted->message.id,
                             .text = text_of(*posted),
                             .by = posted->sender,
                             .is_routine = !has_news_});
        }
    }
    if (posted && shown_revision_ >= last_news_revision_) has_news_ = false;
    answer([&](const Waiter& waiter) {
        const bool is_done = waiter.message ? waiter.message == posted : waiter.revision <= shown_revision_;
        return is_done ? std::optional(status_when_shown()) : std::nullopt;
    });
}

std::optional<std::string> DisplayScreen::shown_id() const {
    return shown_ && !shown_->message.id.empty() ? std::optional(shown_->message.id) : std::nullopt;
}

void DisplayScreen::answer(const std::function<std::optional<ShowStatus>(const Waiter&)>& judge) {
    std::vector<Waiter> answered;
    std::erase_if(waiters_, [&](Waiter& waiter) {
        const auto status = judge(waiter);
        if (status) answered.emplace_back(std::move(waiter)).result.status = *status;
        return status.has_value();
    });
    // A sign's reply also waits until the wear that it has cost is on record.
    const bool wears = context_.place.capabilities.stores_screen;
    for (Waiter& waiter : answered) {
        if (wears) waiter.unwritten = context_.unwritten;
        context_.reply_when_stored(std::move(waiter.unwritten), std::move(waiter.result),
                                   std::move(waiter.reply));
    }
}

}  // namespace panelgate
