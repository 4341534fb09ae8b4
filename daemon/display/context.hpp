#pragma once

#include "config/config.hpp"
#include "daemon/bus/messages.hpp"
#include "daemon/display/event_log.hpp"
#include "daemon/store/records.hpp"

namespace panelgate {

/// The capabilities that a layout goes by. Displays that lay a message out alike share one.
using LookPtr = std::shared_ptr<const Capabilities>;

/// Where a display is configured to be. A reload may change all of it but the name.
struct Placement {
    DisplayConfig config;
    Capabilities capabilities;
    LookPtr look;
    std::string bus;
    bool simulated = false;
    std::size_t index = 0;  ///< On its bus.
    std::function<void(bus::Command)> send;
};

/// What the parts of one display share.
struct DisplayContext {
    EventLoop& loop;
    store::Records& records;
    EventLog& events;
    Placement place;
    bus::DisplayHealth health;
    std::uint64_t last_ticket = 0;
    bool is_removed = false;  ///< From the configuration; its bus may still be reporting.
    /// Its own records that may not be on the disk yet. No reply waits for another display's.
    store::Records::Keys unwritten;

    const std::string& name() const { return place.config.name; }
    bool is_offline() const { return health.link == LinkState::offline; }

    void emit(Event event) const {
        if (is_removed) return;
        event.display = name();
        events.emit(std::move(event));
    }

    void record(HistoryEntry entry) const {
        entry.display = name();
        events.record(std::move(entry));
    }

    void store(const std::string& key, SharedText value) {
        if (is_removed) return;
        records.put(key, std::move(value));
        note_change(key);
    }

    void note_change(const std::string& key) {
        std::erase_if(unwritten,
                      [&](const std::string& other) { return other == key || records.is_written(other); });
        // A store that is failing is not waited for.
        if (!records.failure().empty()) return;
        if (!records.is_written(key)) unwritten.push_back(key);
    }

    /// Replies once these records are stored, so that what was acknowledged survives a crash.
    template <typename Result>  // NOLINTNEXTLINE(performance-unnecessary-value-param): it is moved
    void reply_when_stored(store::Records::Keys keys, Result result, Reply<Result> reply) const {
        records.when_written(std::move(keys), [result = std::move(result),
                                               reply = std::move(reply)](const std::string& warning) mutable {
            if (!warning.empty()) result.warnings.add(warning);
            reply(std::move(result));
        });
    }
};

}  // namespace panelgate
