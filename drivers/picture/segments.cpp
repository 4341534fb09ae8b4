#include "drivers/picture/segments.hpp"

#include <algorithm>
#include <array>

namespace panelgate {
namespace {

struct Figure {
    std::u32string_view characters;
    std::string_view lit;
};

// Where two characters share a figure, the second is the Russian letter that looks the same.
// clang-format off
constexpr auto figures = std::to_array<Figure>({
    {U"0", "abcdefkl"},  {U"1", "bck"},      {U"2", "abdegh"},   {U"3", "abcdh"},     {U"4", "bcfgh"},
    {U"5", "acdfgh"},    {U"6", "acdefgh"},  {U"7", "abc"},      {U"8", "abcdefgh"},  {U"9", "abcdfgh"},

    {U"AА", "abcefgh"},  {U"BВ", "abcdhjm"}, {U"CС", "adef"},    {U"D", "abcdjm"},    {U"EЕ", "adefg"},
    {U"F", "aefg"},      {U"G", "acdefh"},   {U"HН", "bcefgh"},  {U"I", "adjm"},      {U"J", "bcde"},
    {U"KК", "efgkn"},    {U"L", "def"},      {U"MМ", "bcefik"},  {U"N", "bcefin"},    {U"OО", "abcdef"},
    {U"PР", "abefgh"},   {U"Q", "abcdefn"},  {U"R", "abefghn"},  {U"S", "acdhi"},     {U"TТ", "ajm"},
    {U"U", "bcdef"},     {U"V", "efkl"},     {U"W", "bcefln"},   {U"XХ", "ikln"},     {U"Y", "ikm"},
    {U"Z", "adkl"},

    {U"Б", "acdefgh"},   {U"Г", "aef"},      {U"Д", "bcdkl"},    {U"Ё", "adefgh"},    {U"Ж", "ijklmn"},
    {U"З", "acdhk"},     {U"И", "bcefkl"},   {U"Й", "abcefkl"},  {U"Л", "bckl"},      {U"П", "abcef"},
    {U"У", "bcdfgh"},    {U"Ф", "abfghjm"},  {U"Ц", "defjm"},    {U"Ч", "bcfgh"},     {U"Ш", "bcdefjm"},
    {U"Щ", "bcdefjmn"},  {U"Ъ", "cdhijm"},   {U"Ы", "bcdefgm"},  {U"Ь", "cdefgh"},    {U"Э", "abcdgh"},
    {U"Ю", "bcefgjm"},   {U"Я", "abcfghl"},

    {U" ", ""},          {U"!", "dj"},       {U"\"", "fj"},      {U"#", "bcdghjm"},   {U"$", "acdfghjm"},
    {U"%", "cfkl"},      {U"&", "adegikn"},  {U"'", "j"},        {U"(", "kn"},        {U")", "il"},
    {U"*", "ghijklmn"},  {U"+", "ghjm"},     {U",", "l"},        {U"-", "gh"},        {U".", ""},
    {U"/", "kl"},        {U":", "jm"},       {U";", "jl"},       {U"<", "kn"},        {U"=", "dgh"},
    {U">", "il"},        {U"?", "abhm"},     {U"@", "abdefhj"},  {U"[", "adef"},      {U"\\", "in"},
    {U"]", "abcd"},      {U"^", "ln"},       {U"_", "d"},        {U"`", "i"},         {U"{", "gkn"},
    {U"|", "jm"},        {U"}", "hil"},      {U"~", "a"},        {U"°", "abfgh"},     {U"±", "dghjm"},
    {U"«", "kn"},        {U"»", "il"},       {U"–", "gh"},       {U"—", "gh"},        {U"µ", "efgj"},
});
// clang-format on

static_assert(std::ranges::all_of(figures, [](const Figure& figure) {
    return figure.lit.find_first_not_of(segment_names) == std::string_view::npos;
}));

char32_t capital(char32_t code) {
    if (code >= U'a' && code <= U'z') return code - U'a' + U'A';
    if (code >= U'а' && code <= U'я') return code - U'а' + U'А';
    return code == U'ё' ? U'Ё' : code;
}

}  // namespace

Segments segments_for(char32_t code) {
    for (const Figure& figure : figures) {
        if (figure.characters.find(capital(code)) == std::u32string_view::npos) continue;
        Segments segments;
        for (const char name : figure.lit) segments.set(segment_names.find(name));
        return segments;
    }
    return Segments().set();
}

}  // namespace panelgate
