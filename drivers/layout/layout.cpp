#include "drivers/layout/layout.hpp"

#include <algorithm>

#include "drivers/text/charmap.hpp"

namespace panelgate {
namespace {

std::int64_t steps_in_scroll(const Row& row) {
    return std::ssize(row) + Layout::scroll_gap + Layout::scroll_rest_steps;
}

Row scrolled(const Row& row, int width, std::int64_t step) {
    const auto cycle = std::ssize(row) + Layout::scroll_gap;
    const auto offset = std::max<std::int64_t>(0, step % steps_in_scroll(row) - Layout::scroll_rest_steps);
    Row window(width);
    for (int column = 0; column < width; ++column) {
        const auto from = (offset + column) % cycle;
        if (from < std::ssize(row)) window[column] = row[from];
    }
    return window;
}

bool row_scrolls(const Layout& layout, const Page& page, std::size_t row) {
    return std::ssize(page[row]) > layout.widths[row];
}

/// A page stays until its longest row has scrolled all the way through.
Duration time_of_page(const Layout& layout) {
    std::int64_t steps = 0;
    for (const Page& page : layout.pages) {
        for (std::size_t row = 0; row < page.size(); ++row) {
            if (row_scrolls(layout, page, row)) steps = std::max(steps, steps_in_scroll(page[row]));
        }
    }
    return std::max(Layout::page_time, steps * Layout::scroll_step);
}

Duration next_multiple(Duration elapsed, Duration period) {
    return (elapsed / period + 1) * period;
}

}  // namespace

Screen Layout::screen_at(Duration elapsed) const {
    Screen screen = base;
    const bool dark = is_dark_at(elapsed);
    std::size_t page_number = 0;
    if (pages.size() > 1) {
        const Duration each = time_of_page(*this);
        page_number = static_cast<std::size_t>(elapsed / each) % pages.size();
        elapsed %= each;
    }
    const Page& page = pages[page_number];
    if (page_number < shifts.size()) screen.shifts = shifts[page_number];
    screen.rows.reserve(page.size());
    for (std::size_t row = 0; row < page.size(); ++row) {
        if (dark) {
            screen.rows.emplace_back(widths[row]);
        } else if (row_scrolls(*this, page, row)) {
            screen.rows.push_back(scrolled(page[row], widths[row], elapsed / scroll_step));
        } else {
            screen.rows.push_back(page[row]);
        }
    }
    return screen;
}

bool Layout::is_dark_at(Duration elapsed) const {
    return blinks && elapsed % flash_period >= flash_on;
}

std::optional<Duration> Layout::next_change(Duration elapsed) const {
    Duration next = Duration::max();
    if (pages.size() > 1) next = next_multiple(elapsed, time_of_page(*this));
    if (scrolls()) next = std::min(next, next_multiple(elapsed, scroll_step));
    if (blinks) {
        const Duration next_period = next_multiple(elapsed, flash_period);
        next = std::min(next, is_dark_at(elapsed) ? next_period : next_period - flash_period + flash_on);
    }
    return next == Duration::max() ? std::nullopt : std::optional(next);
}

std::vector<std::string> Layout::lines(std::size_t page) const {
    std::vector<std::string> texts;
    texts.reserve(pages.at(page).size());
    for (const Row& row : pages.at(page)) texts.push_back(row_text(row));
    return texts;
}

std::vector<std::vector<std::string>> Layout::lines_of_each_page() const {
    std::vector<std::vector<std::string>> all;
    for (std::size_t page = 0; pages.size() > 1 && page < pages.size(); ++page) all.push_back(lines(page));
    return all;
}

Duration Layout::reading_time() const {
    return time_of_page(*this) * static_cast<int>(pages.size());
}

bool Layout::scrolls() const {
    for (const Page& page : pages) {
        for (std::size_t row = 0; row < page.size(); ++row) {
            if (row_scrolls(*this, page, row)) return true;
        }
    }
    return false;
}

bool Layout::moves_like(const Layout& other) const {
    return pages.size() == other.pages.size() && blinks == other.blinks &&
           time_of_page(*this) == time_of_page(other) && scrolls() == other.scrolls();
}

}  // namespace panelgate
