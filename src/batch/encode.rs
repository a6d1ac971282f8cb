//! Encodes many blocks at a time, in the SIMD kernel.

use crate::error::whole_blocks;
use crate::kernel::elements::{ELEMENTS, Packed};
use crate::kernel::encoder::Encoder;
use crate::kernel::packed::{self, WORD_BITS};
use crate::kernel::vector::Vector;
use crate::{Code, Result, interrupt};

impl Code {
    /// Encodes many blocks, each as [`encode`](Self::encode) does. `payloads` has the `k` bits of
    /// one block after another.
    pub fn encode_batch(&self, payloads: &[bool]) -> Result<Vec<bool>> {
        let mut coded =
            vec![false; whole_blocks("payload bits", payloads.len(), self.k())? * self.e()];
        let (encoder, blocks) = (Encoder::new(self), ELEMENTS / self.segments);
        let groups = payloads.chunks(blocks * self.k()).zip(coded.chunks_mut(blocks * self.e()));
        for (payloads, coded) in groups {
            interrupt::check();
            let mut words = vec![Packed::of(0); packed::words_for(self.n())];
            for element in 0..payloads.len() / self.k() * self.segments {
                let (bits, positions) = self.payload_of_frame(element);
                for (&bit, &position) in payloads[bits].iter().zip(positions) {
                    words[position / WORD_BITS].0[element] |=
                        i16::from(bit) << (position % WORD_BITS);
                }
            }
            let codeword = encoder.encode(&mut words);
            let frames = coded
                .chunks_mut(self.e())
                .flat_map(|block| block.chunks_exact_mut(self.frame_length()));
            for (element, frame) in frames.enumerate() {
                packed::read_bits(&codeword, element, &self.rate_matching.sources, frame);
            }
        }
        Ok(coded)
    }
}
