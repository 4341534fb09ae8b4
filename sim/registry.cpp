#include "sim/registry.hpp"

#include <stdexcept>

#include "sim/brig/loading_unit.hpp"
#include "sim/brig/modbus_unit.hpp"
#include "sim/mds/mds_unit.hpp"
#include "sim/mtl/mtl_unit.hpp"

namespace panelgate::sim {
namespace {

template <typename Model, auto... Arguments>
std::unique_ptr<Unit> make(UnitSpec spec, Wire& wire) {
    return std::make_unique<Model>(std::move(spec), wire, Arguments...);
}

struct Entry {
    std::string_view model;
    std::unique_ptr<Unit> (*make)(UnitSpec, Wire&);
};

constexpr std::array models{
    Entry{"mtl646", make<mtl::MtlUnit, /*keys=*/6>},
    Entry{"mtl647", make<mtl::MtlUnit, /*keys=*/4>},
    Entry{"mds100", make<mds::MdsUnit>},
    Entry{"brig-i001", make<brig::ModbusUnit>},
    Entry{"brig-i001-o", make<brig::LoadingUnit>},
};

}  // namespace

std::unique_ptr<Unit> make_unit(UnitSpec spec, Wire& wire) {
    std::string known;
    for (const auto& entry : models) {
        if (entry.model == spec.model) return entry.make(std::move(spec), wire);
        known += known.empty() ? "" : ", ";
        known += entry.model;
    }
    throw std::invalid_argument("'" + spec.name + "' has the model '" + spec.model +
                                "', and the simulator knows only " + known);
}

}  // namespace panelgate::sim
