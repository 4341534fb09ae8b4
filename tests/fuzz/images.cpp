#include "drivers/errors.hpp"
#include "drivers/picture/bmp.hpp"
#include "drivers/picture/image.hpp"

using namespace panelgate;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const Bitmap bitmap = dither(decode_image({data, size}), 19, 12);
        if (dither(decode_image(encode_bmp(bitmap)), 19, 12) != bitmap) std::abort();
    } catch (const Impossible&) {
        return 0;
    }
    return 0;
}
