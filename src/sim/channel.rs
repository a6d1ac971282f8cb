//! BPSK over AWGN. A sample is the inverse normal distribution of a uniform number, so its tails
//! are exact to 8.2 standard deviations.

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::function::erf::{erf, erfc_inv};

use crate::code::bound::mean_llr_at;
use crate::{Code, Config, Packet};

#[derive(Clone, Copy)]
pub(crate) struct Awgn {
    mean: f64,
    deviation: f64,
}

impl Awgn {
    /// The channel at this Eb/N0, for a `rate` of payload bits over sent bits.
    pub fn new(ebn0_db: f64, rate: f64) -> Self {
        Self::with_mean(mean_llr_at(ebn0_db, rate))
    }

    /// The channel whose LLRs have this `mean`.
    pub fn with_mean(mean: f64) -> Self {
        Self { mean, deviation: (2.0 * mean).sqrt() }
    }

    /// The channel with the same noise and the same LLR scaling, but with nothing sent.
    pub fn without_signal(self) -> Self {
        Self { mean: 0.0, ..self }
    }

    /// The mean magnitude of an LLR, which is the mean of a folded normal distribution.
    pub fn mean_magnitude(self) -> f64 {
        let ratio = self.mean / self.deviation / std::f64::consts::SQRT_2;
        let spread = self.deviation * std::f64::consts::FRAC_2_PI.sqrt();
        spread * (-ratio * ratio).exp() + self.mean * erf(ratio)
    }

    /// The LLR for one `uniform` random number, with a positive sign if it favours the sent bit.
    /// The LLR never falls as `uniform` rises.
    pub fn llr(self, uniform: u64) -> f64 {
        let probability = ((uniform >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        self.mean - self.deviation * std::f64::consts::SQRT_2 * erfc_inv(2.0 * probability)
    }
}

/// One frame as it was sent and received.
pub(crate) struct Sent {
    pub payload: Vec<bool>,
    pub llrs: Vec<f64>,
}

/// Makes random frames one at a time, for cosimulation and vectors.
pub(crate) struct Transmitter {
    ebn0_db: f64,
    rng: Xoshiro256PlusPlus,
}

impl Transmitter {
    pub fn new(ebn0_db: f64, seed: u64) -> Self {
        Self { ebn0_db, rng: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    pub fn frame(&mut self, code: &Code) -> Sent {
        self.send(code, code.frame_payload(), |payload| code.encode_frame(payload))
    }

    /// Makes one random input packet for the config's core, for this `slot` if the core has slots.
    /// The packet holds the bytes of one frame, or of a whole block.
    pub fn packet(&mut self, config: &Config, slot: usize) -> Packet {
        let other = self.with_random_rnti(config);
        let code = other.as_ref().unwrap_or(&config.code);
        let Sent { payload, llrs } = match config.packets_per_block() == code.segments {
            true => self.frame(code),
            false => self.block(code),
        };
        Packet { sent: Some(payload), ..config.packet(slot, config.quantize(&llrs)) }
    }

    /// For a decoder that accepts any RNTI, returns the code with a random RNTI about half the
    /// time. Otherwise returns `None`.
    pub fn with_random_rnti(&mut self, config: &Config) -> Option<Code> {
        let mut code =
            (config.accepts_any_rnti() && self.rng.random()).then(|| config.code.clone())?;
        code.set_rnti(self.rng.random());
        Some(code)
    }

    pub fn block(&mut self, code: &Code) -> Sent {
        self.send(code, code.k(), |payload| code.encode(payload).expect("a payload of k bits"))
    }

    fn send(&mut self, code: &Code, bits: usize, encode: impl Fn(&[bool]) -> Vec<bool>) -> Sent {
        let payload: Vec<bool> = (0..bits).map(|_| self.rng.random()).collect();
        Sent { llrs: self.receive(code, &encode(&payload)), payload }
    }

    /// The LLRs of `coded` bits of this `code`, after the channel.
    pub fn receive(&mut self, code: &Code, coded: &[bool]) -> Vec<f64> {
        let channel = Awgn::new(self.ebn0_db, code.rate());
        let receive = |&bit: &bool| channel.llr(self.rng.next_u64()) * if bit { -1.0 } else { 1.0 };
        coded.iter().map(receive).collect()
    }
}
