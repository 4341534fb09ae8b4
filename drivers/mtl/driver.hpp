#pragma once

#include "drivers/driver.hpp"
#include "drivers/mtl/link.hpp"
#include "drivers/mtl/plan.hpp"

namespace panelgate::mtl {

class MtlDriver : public Driver {
public:
    MtlDriver(const Options& options, Channel& channel)
        : options_(options), channel_(channel), link_(options, channel) {}

    void set_up() override;
    void forget() override;
    void doubt() override;
    bool shows(const Screen& screen) const override;
    void paint(const Screen& screen) override;
    bool poll() override;

    void select() override { link_.connect(); }
    bool holds_bus() const override { return link_.holds_bus(); }
    void release() override { link_.release(); }
    Duration ask_for_silence() override { return link_.ask_for_silence(); }

    std::vector<int> take_keys() override { return link_.take_keys(); }
    void switch_outputs(const std::vector<Switching>& switchings) override;
    std::string send_raw(const std::string& text) override;
    Bitmap upload_screen() override;

    const Options& options() const { return options_; }
    Link& link() { return link_; }

private:
    struct Painting {
        Screen target;
        Plan plan;
        std::size_t done = 0;
    };

    void abandon_painting();
    void run_next_steps(Painting& painting);

    Options options_;
    const Channel& channel_;
    Link link_;
    Time trusted_until_{};  ///< The picture is then sent again, whatever the unit says.
    Knowledge known_;
    std::optional<Screen> shown_;
    std::optional<Painting> painting_;
};

}  // namespace panelgate::mtl
