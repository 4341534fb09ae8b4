#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "daemon/store/records.hpp"

namespace panelgate::store {

/// Writes to `state.db` on a thread of its own, so that a slow card holds up no display, and syncs once a
/// second.
class DiskWriter : public Writer {
public:
    DiskWriter(const std::filesystem::path& folder, EventLoop& loop);
    /// Finishes what it has been given.
    ~DiskWriter() override;

    std::pair<Batch, Result> load() override;
    void write(Batch batch, bool replace_all, std::function<void(Result)> done) override;

private:
    struct Job {
        Batch batch;
        bool replace_all = false;
        std::function<void(Result)> done;
    };

    void run();
    Result carry_out(const Job& job);
    Result with_database(const std::function<void(Database&)>& action, bool may_start_afresh);
    std::string set_damaged_file_aside();

    std::filesystem::path file_;
    EventLoop& loop_;
    std::unique_ptr<Database> database_;
    bool has_been_read_ = false;
    std::string sync_failure_;

    std::mutex mutex_;
    std::condition_variable posted_;
    std::deque<Job> jobs_;  ///< One, and at the end a second.
    bool stopping_ = false;
    std::thread thread_;
};

}  // namespace panelgate::store
