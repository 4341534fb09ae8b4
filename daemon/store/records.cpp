#include "daemon/store/records.hpp"

#include "base/log.hpp"

namespace panelgate::store {
namespace {

/// The least time between two commits, while a reply waits for one and while none does.
constexpr Duration awaited_pace = Millis{1};
constexpr Duration unawaited_pace = Millis{20};
constexpr Duration retry_pace = std::chrono::seconds{2};
/// So that an alarm's reply does not wait behind one long text or image for each member of a group.
constexpr std::size_t batch_bytes = 128 << 10;
constexpr std::size_t bytes_of_any_record = 256;
constexpr std::size_t most_erasures = 200'000;
constexpr Duration longest_write = std::chrono::seconds{2};

}  // namespace

Records::Records(EventLoop& loop, std::unique_ptr<Writer> writer)
    : loop_(loop), writer_(std::move(writer)), timer_(loop) {
    if (!writer_) return;
    is_loaded_ = false;
    if (auto loaded = writer_->load_at_start(taking_late_load())) {
        take_load(std::move(*loaded));
    } else {
        note({"the disk has not answered since the start"});
    }
}

std::function<void(Writer::Loaded)> Records::taking_late_load() {
    return [this, alive = std::weak_ptr(alive_)](Writer::Loaded loaded) {
        if (alive.expired()) return;
        take_load(std::move(loaded));
        if (is_loaded_ && on_late_load_) on_late_load_();
    };
}

void Records::take_load(Writer::Loaded loaded) {
    must_replace_all_ = false;
    note(loaded.result);
    if (!loaded.records) {
        timer_.after(retry_pace, [this] { writer_->load_again(taking_late_load()); });
        return;
    }
    Batch& found = *loaded.records;
    for (const std::string& prefix : std::exchange(erased_prefixes_, {})) {
        for (auto at = found.lower_bound(prefix); at != found.end() && at->first.starts_with(prefix); ++at) {
            if (!changed_.contains(at->first)) mark(at->first, {});
        }
    }
    for (const auto& [key, change] : changed_) found.erase(key);
    for (auto& [key, value] : records_) found[key] = std::move(value);
    records_ = std::move(found);
    is_loaded_ = true;
    schedule();
}

Records::~Records() {
    if (!writer_ || !is_loaded_ || (changed_.empty() && !must_replace_all_)) return;
    writer_->write(take_batch(SIZE_MAX), must_replace_all_, [](const Writer::Result&) {});
}

const std::string& Records::get(std::string_view key) const {
    static const std::string none;
    const auto found = records_.find(key);
    return found == records_.end() ? none : found->second.str();
}

Batch Records::with_prefix(std::string_view prefix) const {
    Batch found;
    for (auto at = records_.lower_bound(prefix); at != records_.end() && at->first.starts_with(prefix); ++at)
        found.insert(*at);
    return found;
}

std::vector<std::string> Records::names_under(const std::string& prefix) const {
    std::vector<std::string> names;
    for (auto at = records_.lower_bound(prefix); at != records_.end() && at->first.starts_with(prefix);) {
        const std::size_t end = at->first.find('/', prefix.size());
        names.push_back(at->first.substr(prefix.size(), end - prefix.size()));
        at = end == std::string::npos ? std::next(at)
                                      : records_.lower_bound(prefix + names.back() + char{'/' + 1});
    }
    return names;
}

bool Records::change(const std::string& key, SharedText value) {
    const auto found = records_.find(key);
    // Until the load, even the erasing of nothing is news.
    if (is_loaded_ && (found == records_.end() ? value.empty() : found->second == value)) return false;
    if (!value.empty()) {
        records_.insert_or_assign(found, key, value);
    } else if (found != records_.end()) {
        records_.erase(found);
    }
    if (!writer_) return false;
    mark(key, std::move(value));
    if (changed_.size() > records_.size() + most_erasures) give_up_on_erasures();
    return true;
}

void Records::mark(const std::string& key, SharedText value) {
    const auto [entry, is_new] = changed_.try_emplace(key);
    if (!is_new) changes_.erase(entry->second);
    entry->second = changes_.emplace(changes_.end(), key, std::move(value));
}

/// Clients choose the keys, so a store that stays away must not be owed an endless list of them.
void Records::give_up_on_erasures() {
    changed_.clear();
    changes_.clear();
    for (const auto& [key, value] : records_) mark(key, value);
    if (!is_loaded_) erased_prefixes_ = {""};
    must_replace_all_ = true;
}

void Records::put(const std::string& key, SharedText value) {
    // The same value may have been put lazily.
    if (!change(key, std::move(value)) && !changed_.contains(key)) return;
    is_flush_wanted_ = true;
    schedule();
}

void Records::put_lazily(const std::string& key, SharedText value) {
    change(key, std::move(value));
}

Records::Keys Records::erase_prefix(const std::string& prefix) {
    if (!is_loaded_) erased_prefixes_.insert(prefix);
    Keys keys;
    for (const auto& [key, value] : with_prefix(prefix)) put(keys.emplace_back(key), {});
    return keys;
}

void Records::when_written(Keys keys, std::function<void(const std::string&)> then) {
    std::erase_if(keys, [this](const std::string& key) { return is_written(key); });
    if (keys.empty() || !failure_.empty()) {
        then(warning());
        return;
    }
    // The others are in the batch that is being written.
    std::erase_if(keys, [this](const std::string& key) { return !changed_.contains(key); });
    waiters_.push_back({std::move(keys), std::move(then)});
    schedule();
}

void Records::schedule(bool is_awaited) {
    if (!is_loaded_ || is_writing_ || (!is_flush_wanted_ && !must_replace_all_)) return;
    const Duration pace = must_replace_all_                 ? retry_pace
                          : waiters_.empty() && !is_awaited ? unawaited_pace
                                                            : awaited_pace;
    if (last_flush_ + pace >= flush_at_) return;
    flush_at_ = last_flush_ + pace;
    timer_.at(flush_at_, [this] { flush(); });
}

void Records::flush() {
    is_writing_ = true;
    flush_at_ = never;
    last_flush_ = loop_.now();
    timer_.after(longest_write, [this] {
        failure_ = "the disk has not answered for two seconds";
        log::sparingly(log::Level::error, "store", "store: " + failure_);
        release_waiters();
    });
    Batch batch = take_batch(must_replace_all_ ? SIZE_MAX : batch_bytes);
    writer_->write(std::move(batch), std::exchange(must_replace_all_, false),
                   [this, alive = std::weak_ptr(alive_)](const Writer::Result& result) {
                       if (!alive.expired()) on_written(result);
                   });
}

/// Where not all fit, the newest and the oldest take turns: the one is most likely waited for, and the other
/// must not starve.
Records::Changes Records::next_changes(std::size_t most_bytes) {
    Changes taken;
    for (std::size_t bytes = 0; !changes_.empty();) {
        const auto next = is_oldests_turn_ ? changes_.begin() : std::prev(changes_.end());
        const std::size_t size = bytes_of_any_record + next->second.str().size();
        if (!taken.empty() && bytes + size > most_bytes) break;
        bytes += size;
        changed_.erase(next->first);
        taken.splice(taken.end(), changes_, next);
    }
    is_flush_wanted_ = !changes_.empty();
    is_oldests_turn_ = !is_oldests_turn_ && !changes_.empty();
    return taken;
}

Batch Records::take_batch(std::size_t most_bytes) {
    Batch batch = must_replace_all_ ? records_ : Batch{};
    for (auto& [key, value] : next_changes(most_bytes)) {
        batch.emplace(key, std::move(value));
        writing_.insert(std::move(key));
    }
    for (Waiter& waiter : waiters_)
        std::erase_if(waiter.unsent, [this](const std::string& key) { return !changed_.contains(key); });
    return batch;
}

void Records::on_written(const Writer::Result& result) {
    is_writing_ = false;
    writing_.clear();
    timer_.cancel();
    note(result);
    release_waiters();
    schedule();
}

void Records::note(const Writer::Result& result) {
    if (!result.notice.empty()) {
        notice_ = result.notice;
        log::sparingly(log::Level::error, "store", "store: " + notice_);
    }
    if (!result.failure.empty()) must_replace_all_ = true;
    if (std::exchange(failure_, result.failure) == result.failure) return;
    log::sparingly(
        failure_.empty() ? log::Level::info : log::Level::error, "store",
        failure_.empty() ? "store: working again" : "store: messages are kept in memory only: " + failure_);
}

void Records::release_waiters() {
    std::vector<Waiter> waiting = std::exchange(waiters_, {});
    waiters_.reserve(waiting.size());
    for (Waiter& waiter : waiting) {
        if (waiter.unsent.empty() || !failure_.empty()) {
            waiter.then(warning());
        } else {
            waiters_.push_back(std::move(waiter));
        }
    }
}

std::string Records::warning() const {
    if (!failure_.empty()) return "the store is failing, so this may not survive a restart: " + failure_;
    return notice_.empty() ? "" : "the store has a notice: " + notice_;
}

}  // namespace panelgate::store
