#pragma once

#include <list>
#include <memory>
#include <optional>
#include <set>

#include "base/event_loop.hpp"
#include "daemon/store/database.hpp"

namespace panelgate::store {

/// Takes batches to wherever they last, one at a time.
class Writer {
public:
    struct Result {
        std::string failure;  ///< Empty if it was written.
        std::string notice;   ///< Something that went wrong before, and was got over.
    };

    struct Loaded {
        std::optional<Batch> records;  ///< A store may be readable and yet fail.
        Result result;
    };

    virtual ~Writer() = default;

    /// Waits a moment, and if that is not enough calls `late` on the event loop instead. Throws
    /// std::runtime_error if another gateway will not let go of the store.
    virtual std::optional<Loaded> load_at_start(std::function<void(Loaded)> late) = 0;
    /// After a load that gave no records. Nothing is written until one has.
    virtual void load_again(std::function<void(Loaded)> done) = 0;
    /// Calls `done` on the event loop. After a failure the next batch is everything, and replaces what is
    /// there.
    virtual void write(Batch batch, bool replace_all, std::function<void(Result)> done) = 0;
};

/// What the gateway keeps across restarts. It is all in memory too, so a store that fails stops nothing, and
/// is filled again when it recovers. One that is read late gives way to what has changed since the start.
/// Changes made while one batch is being written form the next, up to a size.
class Records {
public:
    using Keys = std::vector<std::string>;

    /// Without a writer, nothing outlasts the process.
    Records(EventLoop& loop, std::unique_ptr<Writer> writer);
    /// Hands what is left to the writer.
    ~Records();

    /// Empty if there is none.
    const std::string& get(std::string_view key) const;
    Batch with_prefix(std::string_view prefix) const;

    /// The next part of each key that has this prefix, up to a slash; each once.
    std::vector<std::string> names_under(const std::string& prefix) const;
    /// An empty value erases the record.
    void put(const std::string& key, SharedText value);
    /// As put, for what is not worth a write of its own: it goes with the next change, or at a clean stop.
    void put_lazily(const std::string& key, SharedText value);
    /// Returns their keys.
    Keys erase_prefix(const std::string& prefix);
    /// For a change that a crash must not overtake, though no reply waits for it.
    void write_soon() { schedule(true); }

    bool is_loaded() const { return is_loaded_; }
    /// Until when whatever depends on the stored records should wait for them.
    Time awaited_until() const { return is_loaded_ ? Time{} : begun_ + std::chrono::seconds{10}; }
    /// For a store that was not loaded at the start.
    void on_late_load(std::function<void()> then) { on_late_load_ = std::move(then); }

    bool is_written(const std::string& key) const {
        return !changed_.contains(key) && !writing_.contains(key);
    }
    /// Calls back, perhaps at once, when those records as they are now would survive kill -9, or with why
    /// they might not.
    void when_written(Keys keys, std::function<void(const std::string& warning)> then);

    bool is_persistent() const { return writer_ != nullptr; }
    const std::string& failure() const { return failure_; }
    const std::string& notice() const { return notice_; }

private:
    struct Waiter {
        Keys unsent;
        std::function<void(const std::string&)> then;
    };

    using Changes = std::list<std::pair<std::string, SharedText>>;

    bool change(const std::string& key, SharedText value);
    std::function<void(Writer::Loaded)> taking_late_load();
    void take_load(Writer::Loaded loaded);
    void mark(const std::string& key, SharedText value);
    void give_up_on_erasures();
    void schedule(bool is_awaited = false);
    void flush();
    Changes next_changes(std::size_t most_bytes);
    Batch take_batch(std::size_t most_bytes);
    void on_written(const Writer::Result& result);
    void note(const Writer::Result& result);
    void release_waiters();
    std::string warning() const;

    EventLoop& loop_;
    Time begun_ = loop_.now();
    std::unique_ptr<Writer> writer_;
    Batch records_;
    Changes changes_;  ///< Each key's latest, the oldest first.
    std::map<std::string, Changes::iterator> changed_;
    std::set<std::string> writing_;
    std::set<std::string> erased_prefixes_;  ///< Before the load.
    bool is_loaded_ = true;
    bool is_flush_wanted_ = false;
    std::function<void()> on_late_load_;
    std::vector<Waiter> waiters_;  ///< All are released if a write takes two seconds.
    bool is_oldests_turn_ = false;
    bool is_writing_ = false;
    bool must_replace_all_ = false;
    Time last_flush_{};
    Time flush_at_ = never;
    Timer timer_;
    std::string failure_;
    std::string notice_;
    std::shared_ptr<int> alive_ = std::make_shared<int>();
};

}  // namespace panelgate::store
