#include <algorithm>
#include <utility>

#include "drivers/picture/decoders.hpp"
#include "drivers/picture/image.hpp"

namespace panelgate {
namespace {

constexpr float white = 255;

/// The part that one source pixel has in a scaled one, along one axis.
struct Share {
    std::size_t source;
    std::int64_t weight;
};

/// Measured in 1/`to` of a source pixel every edge is a whole number, and each list's weights sum to `from`.
std::vector<std::vector<Share>> shares_of_each(int from, int to) {
    std::vector<std::vector<Share>> shares(to);
    for (int target = 0; target < to; ++target) {
        const int begin = target * from;
        const int end = begin + from;
        for (int source = begin / to; source * to < end; ++source) {
            const int overlap = std::min(end, (source + 1) * to) - std::max(begin, source * to);
            shares[target].push_back({static_cast<std::size_t>(source), overlap});
        }
    }
    return shares;
}

std::vector<float> scale(const GreyImage& image, int width, int height) {
    const auto columns = shares_of_each(image.width, width);
    const double whole = static_cast<double>(image.width) * image.height;
    std::vector<float> levels;
    levels.reserve(static_cast<std::size_t>(width) * height);
    for (const auto& row : shares_of_each(image.height, height)) {
        for (const auto& column : columns) {
            std::int64_t sum = 0;
            for (const Share& y : row) {
                for (const Share& x : column) {
                    sum += y.weight * x.weight * image.levels.at(y.source * image.width + x.source);
                }
            }
            levels.push_back(static_cast<float>(static_cast<double>(sum) / whole));
        }
    }
    return levels;
}

}  // namespace

/// Floyd-Steinberg, with every other row run backwards so that the error does not drift into diagonal worms.
Bitmap dither(const GreyImage& image, int width, int height) {
    check_image_size(image.width, image.height);
    check_image_size(width, height);
    const std::vector<float> levels = scale(image, width, height);
    Bitmap bitmap(width, height);
    // A spare column at each side takes what falls off the edge.
    std::vector<float> errors(width + 2);
    for (int y = 0; y < height; ++y) {
        std::vector<float> errors_below(width + 2);
        const int ahead = y % 2 == 0 ? 1 : -1;
        for (int x = ahead > 0 ? 0 : width - 1; x >= 0 && x < width; x += ahead) {
            const int slot = x + 1;
            const float wanted = levels[static_cast<std::size_t>(y) * width + x] + errors[slot];
            const bool on = wanted < white / 2;
            bitmap.set(x, y, on);
            const float sixteenth = (on ? wanted : wanted - white) / 16;
            errors[slot + ahead] += 7 * sixteenth;
            errors_below[slot - ahead] += 3 * sixteenth;
            errors_below[slot] += 5 * sixteenth;
            errors_below[slot + ahead] += sixteenth;
        }
        errors = std::move(errors_below);
    }
    return bitmap;
}

}  // namespace panelgate
