// Plays script.txt into a core, and prints what comes out. It judges only the stream protocol:
// `polarflip cosim` compares the packets with the golden model.
//
// Usage: harness SEED STALL PATIENCE
// STALL is the probability that a stream pauses in a cycle. After PATIENCE cycles without a beat,
// the core counts as hung.
//
// Script, numbers in hexadecimal:     Output, cycles in decimal:
//   beat DATA LAST ID USER              sent CYCLE                 a packet's last beat went in
//   write ADDRESS DATA                  beat CYCLE DATA LAST ID USER FLIP RETRIES METRICS
//   written     wait for all writes     reset
//   await N     wait for N packets      fault TEXT
//   idle N      wait for N cycles       begun CYCLE                the first beat went in
//   reset N     reset after N cycles

#include <algorithm>
#include <cstdint>
#include <deque>
#include <fstream>
#include <iostream>
#include <memory>
#include <random>
#include <string>
#include <tuple>
#include <utility>

#include "Vcosim_top.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

constexpr uint64_t MAX_PACKET_BEATS = 1 << 16;
constexpr uint64_t LONGEST_QUIET = 1 << 16;

// A Verilated port is an integer up to 64 bits, and above that an array of little-endian words.
template <class Port>
void set_hex(Port& port, const std::string& digits) {
    auto* bytes = reinterpret_cast<uint8_t*>(&port);
    std::fill(bytes, bytes + sizeof port, 0);
    for (size_t place = 0; place < digits.size(); place++) {
        const char digit = digits[digits.size() - 1 - place];
        bytes[place / 2] |= (digit <= '9' ? digit - '0' : digit - 'a' + 10) << 4 * (place % 2);
    }
}

template <class Port>
std::string hex(const Port& port) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&port);
    std::string digits;
    for (size_t place = 2 * sizeof port; place-- > 0;) {
        const int nibble = bytes[place / 2] >> 4 * (place % 2) & 15;
        if (nibble != 0 || !digits.empty() || place == 0) digits += "0123456789abcdef"[nibble];
    }
    return digits;
}

class Harness {
  public:
    Harness(VerilatedContext& context, uint64_t seed, double stall, uint64_t patience)
        : top(&context), random(seed), stalls(stall), patience(patience) {
#if VM_TRACE
        top.trace(&waves, 99);
        waves.open("waves.vcd");
#endif
    }

    void play(std::istream& script) {
        reset();
        std::string word, data;
        uint32_t first, second;
        uint64_t user;
        for (script >> std::hex; script >> word;) {
            if (word == "beat") {
                script >> data >> first >> second >> user;
                send(data, first, second, user);
            } else if (word == "write") {
                script >> first >> second;
                writes.emplace_back(first, second);
            } else if (word == "written") {
                while (!writes.empty()) wait("a write");
            } else {
                script >> first;
                if (word == "await") {
                    while (packets_out < first) wait("an output packet");
                } else {
                    while (first-- > 0) tick();
                    if (word == "reset") reset();
                }
            }
        }
        while (packets_out < packets_in) wait("an output packet");
        // Listen a little longer, since any beat that comes now is an extra one. The patience for a
        // large core is far longer than one of its frames takes, so wait no longer than the run
        // took.
        stalls = std::bernoulli_distribution(0);
        for (uint64_t quiet = std::min({patience, cycle + 100, LONGEST_QUIET}); quiet > 0; quiet--) tick();
    }

  private:
    Vcosim_top top;
#if VM_TRACE
    VerilatedVcdC waves;
#endif
    std::mt19937_64 random;
    std::bernoulli_distribution stalls;
    const uint64_t patience;
    uint64_t cycle = 0, starved = 0, packets_in = 0, packets_out = 0, packet_beats = 0;
    std::deque<std::pair<uint32_t, uint32_t>> writes;
    bool writing = false, has_begun = false;
    // The output beat that is waiting for tready.
    std::string held;

    void reset() {
        top.rst = 1;
        top.s_axis_tvalid = top.awvalid = top.wvalid = 0;
        for (int cycles = cycle == 0 ? 2 : 1; cycles > 0; cycles--) tick();
        top.rst = 0;
        if (cycle > 2) std::cout << "reset\n";
        packets_out = packets_in;
        held.clear();
    }

    void send(const std::string& data, bool last, uint32_t id, uint64_t user) {
        while (stalls(random)) tick();
        set_hex(top.s_axis_tdata, data);
        top.s_axis_tlast = last;
        top.s_axis_tid = id;
        top.s_axis_tuser = user;
        for (top.s_axis_tvalid = 1; top.s_axis_tvalid;) wait("tready");
        // A core must ignore a beat that is not valid, so the idle sidebands get random values.
        top.s_axis_tlast = random() & 1;
        top.s_axis_tid = random();
        top.s_axis_tuser = random();
    }

    void wait(const char* what) {
        tick();
        if (starved > patience) throw std::string("hang: waited too long for ") + what;
    }

    void observe_output() {
        const std::string beat = !top.m_axis_tvalid ? "" :
            hex(top.m_axis_tdata) + ' ' + hex(top.m_axis_tlast) + ' ' + hex(top.m_axis_tid) + ' ' + hex(top.m_axis_tuser);
        if (!held.empty() && beat != held) throw std::string("an output beat changed while it waited for tready");
        held = top.m_axis_tready ? "" : beat;
        if (!top.m_axis_tvalid) return;
        starved = 0;
        if (!top.m_axis_tready) return;
        if (++packet_beats > MAX_PACKET_BEATS) throw std::string("an output packet does not end");
        std::cout << "beat " << cycle << ' ' << beat << ' ' << hex(top.flip) << ' ' << hex(top.retries) << ' '
                  << (top.m_axis_tlast ? hex(top.metrics) : "0") << '\n';
        if (!top.m_axis_tlast) return;
        packet_beats = 0;
        if (++packets_out > packets_in) throw std::string("an extra packet came out");
    }

    void settle(bool level) {
        top.clk = level;
        top.eval();
#if VM_TRACE
        waves.dump(10 * cycle + 5 * level);
#endif
    }

    void tick() {
        top.m_axis_tready = !stalls(random);
        top.bready = !stalls(random);
        if (!writing && !writes.empty()) {
            std::tie(top.awaddr, top.wdata) = writes.front();
            top.awvalid = top.wvalid = writing = true;
        }
        settle(false);
        starved++;
        if (!top.rst) observe_output();
        const bool accepted = top.s_axis_tvalid && top.s_axis_tready;
        const bool address_taken = top.awready, data_taken = top.wready;
        if (accepted) starved = 0;
        if (accepted && !std::exchange(has_begun, true)) std::cout << "begun " << cycle << '\n';
        if (accepted && top.s_axis_tlast) packets_in++, std::cout << "sent " << cycle << '\n';
        if (writing && top.bvalid && top.bready) {
            if (top.bresp != 0) throw std::string("a write was refused");
            writes.pop_front();
            writing = false;
            starved = 0;
        }
        settle(true);
        cycle++;
        if (accepted) top.s_axis_tvalid = 0;
        if (address_taken) top.awvalid = 0;
        if (data_taken) top.wvalid = 0;
    }
};

}  // namespace

int main(int count, char** arguments) {
    if (count != 4) return 2;
    std::ios::sync_with_stdio(false);
    const uint64_t seed = std::stoull(arguments[1]);
    VerilatedContext context;
    // Registers start with random contents, as they may after a reset in a running chip.
    context.randReset(2);
    context.randSeed(seed % 0x7FFFFFFE + 1);
    context.traceEverOn(VM_TRACE);
    auto harness = std::make_unique<Harness>(context, seed, std::stod(arguments[2]), std::stoull(arguments[3]));
    std::ifstream script("script.txt");
    try {
        harness->play(script);
    } catch (const std::string& fault) {
        std::cout << "fault " << fault << '\n';
    }
}
