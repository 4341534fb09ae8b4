#pragma once

#include "daemon/display/context.hpp"
#include "daemon/display/message_stack.hpp"

namespace panelgate {

/// Tells the bus what should be on the screen, learns what is, and answers those who wait to hear.
class DisplayScreen {
public:
    explicit DisplayScreen(DisplayContext& context) : context_(context) {}

    /// Sends the screen for this moment, unless it is the one last sent. Returns when it will next differ.
    Time present(const PostedPtr& posted, bool is_acknowledged, Time moving_since,
                 std::optional<int> backlight, bool from_group);
    /// The bus is a new one, and has been told nothing.
    void start_over();

    /// Replies once `message` is on the display; without a message, once the screen last presented is.
    void await(const PostedPtr& message, ShowResult result, Duration wait, Reply<ShowResult> reply);
    /// Answers for messages that are no longer in front, and for waits that are over.
    void settle(const MessageStack& stack);
    void give_up_waiting();
    Time next_deadline() const;

    std::uint64_t next_revision() const { return revision_ + 1; }
    /// The history is to keep the next screen, where it would only sample those of volatile values and turns.
    void expect_news();

    void on_shown(const bus::ScreenShown& shown);
    void on_lost() { is_lost_ = true; }

    /// What the display last acknowledged. Null before its first screen.
    const PostedPtr& shown() const { return shown_; }
    const std::shared_ptr<const Screen>& shown_screen() const { return shown_screen_; }
    std::optional<std::string> shown_id() const;
    /// Of the last screen on which shown() could be read.
    std::uint64_t read_revision() const { return read_revision_; }
    /// Whether a person in front of the display is known to be looking at shown().
    bool is_certain() const { return !is_lost_ && !context_.is_offline(); }
    bool is_up_to_date() const { return revision_ == 0 || (is_certain() && shown_ == presented_); }
    ShowStatus status_when_shown() const { return acknowledged_ ? ShowStatus::shown : ShowStatus::sent; }

private:
    struct Waiter {
        PostedPtr message;
        std::uint64_t revision = 0;
        Time deadline;
        store::Records::Keys unwritten;
        ShowResult result;
        Reply<ShowResult> reply;
    };

    struct Manner {
        bool is_acknowledged = false;
        Time moving_since;
        std::optional<int> backlight;

        bool operator==(const Manner&) const = default;
    };

    /// Answers each waiter for which `judge` gives a status.
    void answer(const std::function<std::optional<ShowStatus>(const Waiter&)>& judge);

    DisplayContext& context_;
    std::vector<Waiter> waiters_;
    PostedPtr presented_;
    std::shared_ptr<const Screen> presented_screen_;
    Manner manner_;
    Time next_frame_ = never;
    bool awaits_key_ = false;
    std::uint64_t revision_ = 0;
    std::uint64_t shown_revision_ = 0;
    std::uint64_t read_revision_ = 0;
    bool has_news_ = true;
    std::uint64_t last_news_revision_ = 0;
    PostedPtr shown_;
    std::shared_ptr<const Screen> shown_screen_;
    bool acknowledged_ = false;
    bool is_lost_ = true;
};

}  // namespace panelgate
