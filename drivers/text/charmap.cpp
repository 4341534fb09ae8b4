#include "drivers/text/charmap.hpp"

#include <fmt/format.h>

#include <set>

#include "base/decimal.hpp"
#include "base/strings.hpp"
#include "base/unicode.hpp"
#include "drivers/picture/typeface.hpp"
#include "drivers/text/stand_ins.hpp"
#include "drivers/text/ties.hpp"

namespace panelgate {
namespace {

using Lines = std::vector<std::u32string>;

/// A unit's case is its meaning, so units go to Latin letters.
std::u32string in_capitals(std::u32string_view line, Warnings& warnings) {
    std::u32string capitals;
    std::size_t at = 0;
    const auto copy_to = [&](std::size_t end) {
        for (; at < end; ++at) capitals += is_russian(line[at]) ? to_upper(line[at]) : line[at];
    };
    for (const UnitSymbol& unit : find_units(line)) {
        const std::u32string_view symbol = line.substr(unit.begin, unit.end - unit.begin);
        if (std::ranges::none_of(symbol, [](char32_t code) { return is_russian(code) && is_lower(code); }))
            continue;
        copy_to(unit.begin);
        capitals += unit.international;
        at = unit.end;
        warnings.add(fmt::format("the unit {} is shown as {}", quote(encode_utf8(symbol)),
                                 quote(encode_utf8(unit.international))));
    }
    copy_to(line.size());
    return capitals;
}

/// The characters that one text may use.
class Repertoire {
public:
    /// Shares out the custom glyphs. Cyrillic is kept whole, in capitals if that makes it fit, or goes to
    /// Latin whole, since a word in two alphabets is read by nobody.
    Repertoire(const Charset& charset, Lines& lines, Warnings& warnings) : charset_(charset) {
        keeps_russian_ =
            std::ranges::all_of(lines, [this](const auto& line) { return has_other_cyrillic(line); });
        if (charset.loadable == nullptr) return;
        // With a typeface only signs need a custom glyph, and no letter has to give way to them.
        if (keeps_russian_ && charset.typeface == nullptr && !fits(lines)) {
            Lines capitals;
            Warnings about_units;
            for (const auto& line : lines) capitals.push_back(in_capitals(line, about_units));
            if (fits(capitals)) {
                lines = capitals;
                warnings.add("Cyrillic is shown in capitals, to fit the display's custom glyphs");
                warnings.add(about_units);
            } else {
                keeps_russian_ = false;
            }
        }
        for (const auto& line : lines) {
            for (const char32_t code : line) claim(code);
        }
    }

    bool claim(char32_t code) {
        if (!keeps_russian_ && is_cyrillic(code)) return false;
        if (charset_.built_in(code) || loaded_.contains(code) || draws(code)) return true;
        if (charset_.loadable == nullptr || !charset_.loadable(code)) return false;
        return std::ssize(loaded_) < charset_.custom_glyphs && loaded_.insert(code).second;
    }

    bool draws(char32_t code) const { return charset_.typeface != nullptr && charset_.typeface->has(code); }

private:
    /// Beyond Russian's. Those that look like their Latin stand-ins spoil no word.
    bool has_other_cyrillic(std::u32string_view line) const {
        return std::ranges::all_of(line, [this](char32_t code) {
            return !is_cyrillic(code) || is_russian(code) || charset_.built_in(code) || draws(code) ||
                   std::u32string_view(U"іІјЈ").find(code) != std::u32string_view::npos;
        });
    }

    bool fits(const Lines& lines) const {
        std::set<char32_t> needed;
        for (const auto& line : lines) {
            for (const char32_t code : line) {
                if (!charset_.built_in(code) && charset_.loadable(code)) needed.insert(code);
            }
        }
        return std::ssize(needed) <= charset_.custom_glyphs;
    }

    const Charset& charset_;
    std::set<char32_t> loaded_;
    bool keeps_russian_ = true;
};

std::u32string replacement(char32_t code, char32_t before, Repertoire& repertoire, int depth = 0) {
    if (repertoire.claim(code)) return {code};
    const std::u32string plainer = depth < 4 ? stand_in(code, before) : std::u32string();
    // Never a blank or nothing: that would turn 12:30 into another number.
    if (plainer.empty()) return repertoire.claim(U'?') ? U"?" : U"X";
    std::u32string result;
    for (const char32_t part : plainer) result += replacement(part, U' ', repertoire, depth + 1);
    return result;
}

class LineMapper {
public:
    LineMapper(const std::u32string& line, Repertoire& repertoire, MappedText& result)
        : line_(line),
          units_(find_units(line)),
          parts_(find_parts(line, units_)),
          repertoire_(repertoire),
          result_(result) {}

    Row map(bool dots_share_cells) {
        Row row;
        row.reserve(line_.size());
        for (std::size_t at = 0; at < line_.size(); ++at) {
            const Part part = parts_[at];
            Tie tie = part == Part::inner ? Tie::firm : part == Part::gap ? Tie::loose : Tie::none;
            for (const char32_t code : shown_for(at)) {
                append_cell(row, {.code = code, .tie = tie}, dots_share_cells);
                if (!is_printable_ascii(code) && is_wide(code) && repertoire_.draws(code))
                    row.push_back({.code = code | right_half, .tie = Tie::firm});
                if (part == Part::first) tie = Tie::firm;
            }
        }
        while (!row.empty() && row.back().blank()) row.pop_back();
        if (!repertoire_.claim(U'a')) warn_of_capitals_in_units();
        return row;
    }

private:
    std::u32string shown_for(std::size_t at) {
        const char32_t code = line_[at];
        if (is_superscript(code)) return superscript(at);
        if (is_in_lost_greek_word(at))
            return replaced(code, spelled(letter_in_latin(code, at > 0 ? line_[at - 1] : U' '), code));
        if (repertoire_.claim(code)) return {code};
        const bool parts_groups = parts_[at] == Part::inner && is_numeral(line_[at - 1]) &&
                                  at + 1 < line_.size() && is_digit(line_[at + 1]);
        if (is_space(code)) return {parts_groups ? unbreakable_space : U' '};
        if (is_control(code)) {
            result_.warnings.add(
                fmt::format("control character U+{:04X} is shown as a space", unsigned{code}));
            return U" ";
        }
        if (is_invisible(code)) {
            result_.warnings.add(fmt::format("invisible character U+{:04X} is left out", unsigned{code}));
            return {};
        }
        if (parts_groups && is_apostrophe(code))
            return replaced(code, {repertoire_.claim(U'\'') ? U'\'' : unbreakable_space});
        return replaced(code, replacement(code, at > 0 ? line_[at - 1] : U' ', repertoire_));
    }

    /// In such a word Ω, μ and Δ are letters, and go to Latin with the rest.
    bool is_in_lost_greek_word(std::size_t at) {
        if (!is_greek(line_[at])) return false;
        if (at > 0 && is_greek(line_[at - 1])) return is_greek_word_lost_;
        is_greek_word_lost_ = false;
        for (std::size_t next = at; next < line_.size() && is_greek(line_[next]); ++next) {
            const bool may_be_a_sign =
                std::u32string_view(U"ΩμΔ").find(line_[next]) != std::u32string_view::npos;
            is_greek_word_lost_ = is_greek_word_lost_ || (!may_be_a_sign && !repertoire_.claim(line_[next]));
        }
        return is_greek_word_lost_;
    }

    std::u32string spelled(std::u32string_view latin, char32_t code) {
        if (latin.empty()) return replacement(code, U' ', repertoire_);
        std::u32string shown;
        for (const char32_t part : latin) shown += replacement(part, U' ', repertoire_);
        return shown;
    }

    /// A power is raised whole or spelled whole: 10²4 would be another number than 10²⁴.
    std::u32string superscript(std::size_t at) {
        const bool is_first = at == 0 || !is_superscript(line_[at - 1]);
        if (is_first) {
            is_power_raised_ = true;
            for (std::size_t next = at; next < line_.size() && is_superscript(line_[next]); ++next)
                is_power_raised_ = is_power_raised_ && repertoire_.claim(line_[next]);
        }
        if (is_power_raised_) return {line_[at]};
        std::u32string shown;
        for (const char32_t part : stand_in(line_[at], at > 0 ? line_[at - 1] : U' '))
            shown += replacement(part, U' ', repertoire_);
        return replaced(line_[at], shown);
    }

    std::u32string replaced(char32_t code, std::u32string shown) {
        ++result_.replaced;
        result_.warnings.add(
            fmt::format("{} is shown as {}", quote(encode_utf8({&code, 1})), quote(encode_utf8(shown))));
        return shown;
    }

    void warn_of_capitals_in_units() {
        for (const UnitSymbol& unit : units_) {
            const std::u32string symbol = line_.substr(unit.begin, unit.end - unit.begin);
            std::u32string shown;
            for (const char32_t code : symbol) shown += replacement(code, U' ', repertoire_);
            if (shown == symbol || std::ranges::none_of(unit.international, is_lower)) continue;
            result_.changes_a_unit |= unit.needs_its_case() && !is_lower(shown.front());
            result_.warnings.add(fmt::format("the unit {} loses its case in this font, and is shown as {}",
                                             quote(encode_utf8(symbol)), quote(encode_utf8(shown))));
        }
    }

    const std::u32string& line_;
    std::vector<UnitSymbol> units_;
    std::vector<Part> parts_;
    Repertoire& repertoire_;
    MappedText& result_;
    bool is_power_raised_ = false;
    bool is_greek_word_lost_ = false;
};

}  // namespace

MappedText map_to_display(const std::vector<std::string>& lines, const Charset& charset,
                          bool dots_share_cells) {
    MappedText result;
    Lines decoded;
    for (const std::string& line : lines) decoded.push_back(normalised(line));
    Repertoire repertoire(charset, decoded, result.warnings);
    for (const auto& line : decoded) {
        result.lines.push_back(LineMapper(line, repertoire, result).map(dots_share_cells));
    }
    return result;
}

void append_cell(Row& row, Cell cell, bool dots_share_cells) {
    if (cell.code != U'.' || !dots_share_cells) {
        row.push_back(cell);
    } else if (!row.empty() && !row.back().dot && !row.back().blank()) {
        row.back().dot = true;
    } else {
        row.push_back({U' ', true, cell.tie});
    }
}

std::string row_text(const Row& row) {
    std::u32string text;
    text.reserve(row.size());
    for (const Cell& cell : row) {
        if ((cell.code & right_half) != 0) continue;
        text += cell.code == unbreakable_space ? U' ' : cell.code;
        if (cell.dot) text += U'.';
    }
    text.erase(text.find_last_not_of(U' ') + 1);
    return encode_utf8(text);
}

}  // namespace panelgate
