// For LD_PRELOAD: makes system calls hang as they do with real faults. A fault holds while a file of its name
// is in the folder $PANELGATE_FAULTS, where the link `port` leads to the tty that it is about.
//
//   adapter  takes bytes and sends none, and holds tcdrain and close, as usb-serial does
//   stuck    holds write to that tty
//   names    holds getaddrinfo for a name that ends in .test, and then finds it at 127.0.0.1
//   disk     holds every read of state.db
//   history  holds every read of history.db
//
// It leaves the file `torn-down` there if the process destroys its static objects.
#include <netdb.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <cstring>

#include "tests/faults/preload.hpp"

namespace {

using namespace preload;

std::atomic<int> swallowed = 0;

bool ends_with(const char* text, const char* end) {
    return std::strlen(text) >= std::strlen(end) &&
           std::strcmp(text + std::strlen(text) - std::strlen(end), end) == 0;
}

void wait_out(const char* fault) {
    while (holds(fault)) usleep(10'000);
}

[[gnu::destructor]] void note_tearing_down() {
    const int file = creat(path_of("torn-down").data(), 0600);
    if (file >= 0) close(file);
}

}  // namespace

extern "C" {

ssize_t write(int descriptor, const void* bytes, size_t size) {
    if (is_the_port(descriptor)) {
        wait_out("stuck");
        if (holds("adapter")) {
            swallowed += static_cast<int>(size);
            return static_cast<ssize_t>(size);
        }
    }
    return next(write, "write")(descriptor, bytes, size);
}

int ioctl(int descriptor, unsigned long request, ...) noexcept {
    va_list rest;
    va_start(rest, request);
    void* argument = va_arg(rest, void*);
    va_end(rest);
    if (request == TIOCOUTQ && is_the_port(descriptor) && holds("adapter")) {
        *static_cast<int*>(argument) = swallowed;
        return 0;
    }
    using Ioctl = int(int, unsigned long, ...);
    return reinterpret_cast<Ioctl*>(dlsym(RTLD_NEXT, "ioctl"))(descriptor, request, argument);
}

int tcdrain(int descriptor) {
    if (is_the_port(descriptor) && swallowed > 0) wait_out("adapter");
    return next(tcdrain, "tcdrain")(descriptor);
}

int close(int descriptor) {
    if (is_the_port(descriptor) && swallowed.exchange(0) > 0) wait_out("adapter");
    return next(close, "close")(descriptor);
}

int getaddrinfo(const char* name, const char* service, const addrinfo* hints, addrinfo** found) {
    if (name != nullptr && ends_with(name, ".test") &&
        (hints == nullptr || (hints->ai_flags & AI_NUMERICHOST) == 0)) {
        wait_out("names");
        name = "127.0.0.1";
    }
    return next(getaddrinfo, "getaddrinfo")(name, service, hints, found);
}

ssize_t pread64(int descriptor, void* bytes, size_t size, off64_t offset) {
    Path link{};
    Path file{};
    std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
    if (readlink(link.data(), file.data(), file.size() - 1) > 0) {
        if (ends_with(file.data(), "/state.db")) wait_out("disk");
        if (ends_with(file.data(), "/history.db")) wait_out("history");
    }
    return next(pread64, "pread64")(descriptor, bytes, size, offset);
}
}
