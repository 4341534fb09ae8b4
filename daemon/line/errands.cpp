#include "daemon/line/errands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <future>
#include <map>
#include <mutex>
#include <thread>

#include "drivers/errors.hpp"

namespace panelgate {

namespace {

constexpr Duration look_up_time = std::chrono::seconds{2};
/// A healthy port is closed by then, and free for its next user.
constexpr Duration close_time = Millis{100};

template <typename Result>
class Errands {
public:
    static Errands& all() {
        static Errands instance;
        return instance;
    }

    /// The errand of this name that has not been forgotten, or else a new one.
    template <typename Work>
    std::shared_future<Result> join_or_start(const std::string& name, Work work) {
        const std::lock_guard lock(mutex_);
        if (const auto found = by_name_.find(name); found != by_name_.end()) return found->second;
        std::packaged_task<Result()> task(std::move(work));
        const std::shared_future<Result> result = task.get_future().share();
        std::thread(std::move(task)).detach();
        return by_name_[name] = result;
    }

    bool is_running(const std::string& name) {
        const std::lock_guard lock(mutex_);
        const auto found = by_name_.find(name);
        return found != by_name_.end() && found->second.wait_for(Duration{}) != std::future_status::ready;
    }

    void forget(const std::string& name) {
        const std::lock_guard lock(mutex_);
        by_name_.erase(name);
    }

private:
    std::mutex mutex_;
    std::map<std::string, std::shared_future<Result>> by_name_;
};

struct Answer {
    int error = 0;
    std::shared_ptr<const addrinfo> addresses;
};

Answer ask(const Endpoint& server, int flags) {
    const addrinfo hints{.ai_flags = flags, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    const int error = getaddrinfo(server.host.c_str(), std::to_string(server.port).c_str(), &hints, &found);
    return error != 0 ? Answer{error} : Answer{0, std::shared_ptr<addrinfo>(found, freeaddrinfo)};
}

}  // namespace

std::shared_ptr<const addrinfo> look_up(const Endpoint& server, Supervision& supervision) {
    if (const Answer literal = ask(server, AI_NUMERICHOST); literal.addresses) return literal.addresses;

    const SteadyClock clock;
    const Time deadline = clock.now() + look_up_time;
    const auto answer =
        Errands<Answer>::all().join_or_start(server.text(), [server] { return ask(server, 0); });
    while (answer.wait_until(supervision.next_slice(clock.now(), deadline)) != std::future_status::ready) {
        if (supervision.is_interrupted()) throw Withheld();
        if (clock.now() >= deadline)
            throw PortError(fmt::format("cannot find {}: the name servers do not answer", server.host));
    }
    Errands<Answer>::all().forget(server.text());
    if (!answer.get().addresses)
        throw PortError(fmt::format("cannot find {}: {}", server.host, gai_strerror(answer.get().error)));
    return answer.get().addresses;
}

void close_tty(int descriptor, const std::string& path) {
    const auto work = [descriptor] { close(descriptor); };
    Errands<void>::all().forget(path);
    try {
        Errands<void>::all().join_or_start(path, work).wait_for(close_time);
    } catch (const std::system_error&) {
        // There is no thread to be had.
        work();
    }
}

bool is_still_closing(const std::string& path) {
    return Errands<void>::all().is_running(path);
}

}  // namespace panelgate
