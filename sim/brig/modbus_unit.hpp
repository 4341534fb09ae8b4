#pragma once

#include <span>

#include "sim/brig/registers.hpp"
#include "sim/unit.hpp"

namespace panelgate::sim::brig {

// The BRIG-015-I001, a Modbus RTU slave. It finds a request by its length and CRC, and only then looks at the
// silence before it, so that it can both name a missing gap and work where gaps cannot be measured.
class ModbusUnit final : public Unit {
public:
    ModbusUnit(UnitSpec spec, Wire& wire);

private:
    using Frame = std::span<const std::uint8_t>;
    static constexpr std::size_t max_frame_bytes = 264;  // function 16 with a byte count of 255

    void on_byte(const HeardByte& byte) override;
    void on_power_up() override;
    void describe(View& view) const override { registers_.describe(view, now()); }

    bool is_gap(const HeardByte& byte) const;
    bool has_gap_after(std::size_t start) const;
    bool try_request_at(std::size_t start);
    void answer(Frame request);
    Bytes read_registers(Frame request);
    Bytes write_registers(Frame request, int count, Frame values);
    Bytes refuse(Frame request, std::uint8_t exception, std::string why);

    Registers registers_;
    // The host's latest bytes, twice over: bare for the CRC, and with their timing.
    Bytes values_;
    std::vector<HeardByte> heard_;
};

}  // namespace panelgate::sim::brig
