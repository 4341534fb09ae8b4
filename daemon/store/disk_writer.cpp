#include "daemon/store/disk_writer.hpp"

#include <fmt/format.h>

namespace panelgate::store {
namespace {

constexpr Duration sync_interval = std::chrono::seconds{1};

}  // namespace

DiskWriter::DiskWriter(const std::filesystem::path& folder, EventLoop& loop)
    : file_(std::filesystem::absolute(folder) / "state.db"), loop_(loop), thread_([this] { run(); }) {
    pthread_setname_np(thread_.native_handle(), "store");
}

DiskWriter::~DiskWriter() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    posted_.notify_one();
    thread_.join();
}

std::pair<Batch, Writer::Result> DiskWriter::load() {
    const std::lock_guard lock(mutex_);
    Batch records;
    Result result = with_database([&](Database& database) { records = database.read_all(); }, true);
    has_been_read_ = result.failure.empty();
    if (auto readable = has_been_read_ ? std::nullopt : Database::read_if_read_only(file_)) {
        records = std::move(*readable);
        has_been_read_ = true;
    }
    return {std::move(records), std::move(result)};
}

void DiskWriter::write(Batch batch, bool replace_all, std::function<void(Result)> done) {
    {
        const std::lock_guard lock(mutex_);
        jobs_.push_back({std::move(batch), replace_all, std::move(done)});
    }
    posted_.notify_one();
}

void DiskWriter::run() {
    Time sync_at = never;
    std::unique_lock lock(mutex_);
    while (!stopping_ || !jobs_.empty()) {
        posted_.wait_until(lock, std::min(sync_at, loop_.now() + std::chrono::hours{1}),
                           [this] { return stopping_ || !jobs_.empty(); });
        const std::deque<Job> jobs = std::exchange(jobs_, {});
        lock.unlock();
        for (const Job& job : jobs) {
            loop_.post([done = job.done, result = carry_out(job)] { done(result); });
            sync_at = std::min(sync_at, loop_.now() + sync_interval);
        }
        if (loop_.now() >= sync_at) {
            if (database_)
                sync_failure_ = with_database([](Database& database) { database.sync(); }, false).failure;
            sync_at = never;
        }
        lock.lock();
    }
}

Writer::Result DiskWriter::carry_out(const Job& job) {
    // After a failed sync nobody knows what is on the disk, and only writing everything again mends that.
    if (std::string failure = std::exchange(sync_failure_, {}); !failure.empty()) return {std::move(failure)};
    Result result = with_database(
        [&](Database& database) {
            // What could not be read at start-up has been overtaken by events, but is not ours to destroy.
            if (!has_been_read_ && !database.read_all().empty()) {
                throw DatabaseError(file_.string() + " could not be read at start-up", true);
            }
            database.write(job.batch, job.replace_all);
        },
        job.replace_all);
    has_been_read_ = has_been_read_ || result.failure.empty();
    return result;
}

Writer::Result DiskWriter::with_database(const std::function<void(Database&)>& action,
                                         bool may_start_afresh) {
    Result result;
    for (int attempt = 0; attempt < 2; ++attempt) {
        try {
            if (!database_) database_ = std::make_unique<Database>(file_);
            action(*database_);
            result.failure.clear();
            break;
        } catch (const DatabaseError& error) {
            database_.reset();
            result.failure = error.what();
            const std::string kept_as = error.is_damage() && may_start_afresh ? set_damaged_file_aside() : "";
            if (kept_as.empty()) break;
            result.notice = fmt::format("{}; the damaged file is kept as {}, and a new store was begun",
                                        error.what(), kept_as);
        }
    }
    return result;
}

std::string DiskWriter::set_damaged_file_aside() {
    const auto seconds = std::chrono::system_clock::to_time_t(loop_.wall_time());
    std::string kept_as = fmt::format("{}.damaged-{}", file_.string(), seconds);
    std::error_code error;
    while (std::filesystem::exists(kept_as, error)) kept_as += "+";
    std::filesystem::rename(file_, kept_as, error);
    if (error) return {};
    std::filesystem::rename(file_.string() + "-wal", kept_as + "-wal", error);
    return kept_as;
}

}  // namespace panelgate::store
