#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/bus/scheduler.hpp"

namespace panelgate::bus {

/// Runs a Scheduler in real time. Its mailbox holds one screen for each display, and the commands that wait.
class BusThread : public Runner {
public:
    /// `deliver` is called on the bus's thread.
    BusThread(const BusConfig& config, Scheduler::OpenLine open_line, std::function<void(Reports)> deliver);
    BusThread(const BusThread&) = delete;
    BusThread& operator=(const BusThread&) = delete;
    ~BusThread() override;

    void start() override { raise(started_); }
    void post(std::vector<Command> commands) override;
    void stop() override { raise(stopping_); }

private:
    void run();
    void raise(bool& flag);
    void deliver_reports();

    SteadyClock clock_;
    Scheduler scheduler_;
    std::function<void(Reports)> deliver_;

    std::mutex mutex_;
    std::condition_variable posted_;
    std::vector<Command> mailbox_;
    bool started_ = false;
    bool stopping_ = false;
    std::thread thread_;
};

}  // namespace panelgate::bus
