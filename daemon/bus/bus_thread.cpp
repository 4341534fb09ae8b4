#include "daemon/bus/bus_thread.hpp"

#include <pthread.h>
#include <sys/prctl.h>

#include <algorithm>
#include <utility>

namespace panelgate::bus {

BusThread::BusThread(const BusConfig& config, Scheduler::OpenLine open_line,
                     std::function<void(Reports)> deliver)
    : scheduler_(config, clock_, std::move(open_line)),
      deliver_(std::move(deliver)),
      thread_([this] { run(); }) {
    constexpr std::size_t longest_thread_name = 15;
    pthread_setname_np(thread_.native_handle(),
                       ("bus " + config.name).substr(0, longest_thread_name).c_str());
}

BusThread::~BusThread() {
    raise(stopping_);
    thread_.join();
}

void BusThread::post(std::vector<Command> commands) {
    bool was_empty = false;
    {
        const std::lock_guard lock(mutex_);
        was_empty = mailbox_.empty();
        for (Command& command : commands) {
            const auto* wanted = std::get_if<WantScreen>(&command);
            const auto earlier = std::ranges::find_if(mailbox_, [&](const Command& waiting) {
                const auto* other = std::get_if<WantScreen>(&waiting);
                return wanted != nullptr && other != nullptr && other->display == wanted->display;
            });
            (earlier != mailbox_.end() ? *earlier : mailbox_.emplace_back()) = std::move(command);
        }
    }
    if (was_empty) posted_.notify_one();
}

void BusThread::raise(bool& flag) {
    {
        const std::lock_guard lock(mutex_);
        flag = true;
    }
    posted_.notify_one();
}

void BusThread::run() {
    // The silences between frames are a few milliseconds; the kernel's default would add 50 µs to each.
    prctl(PR_SET_TIMERSLACK, 1000UL);
    std::unique_lock lock(mutex_);
    posted_.wait(lock, [this] { return started_ || stopping_; });
    for (;;) {
        std::vector<Command> commands = std::exchange(mailbox_, {});
        const bool stopping = stopping_;
        lock.unlock();
        for (Command& command : commands) scheduler_.submit(std::move(command));
        if (stopping) break;
        deliver_reports();
        const Time next = scheduler_.step();
        deliver_reports();
        lock.lock();
        if (next > clock_.now())
            posted_.wait_until(lock, next, [this] { return stopping_ || !mailbox_.empty(); });
    }
    scheduler_.wind_down();
    deliver_reports();
}

void BusThread::deliver_reports() {
    Reports reports = scheduler_.take_reports();
    if (!reports.empty()) deliver_(std::move(reports));
}

}  // namespace panelgate::bus
