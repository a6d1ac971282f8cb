//! What a slot holds, and at which bus addresses.

use crate::bits::bits_for;
use crate::code::nr::{MAX_FRAME_BITS, triangle_side};
use crate::digest::digest;
use crate::rtl::bounds::attempts;
use crate::rtl::folded::program::Program;
use crate::rtl::folded::shape::Shape;
use crate::rtl::hdl::{Expr, Ports};
use crate::rtl::record::record;
use crate::rtl::units::bus::WORD_BITS;
use crate::rtl::units::check::syndrome_masks;
use crate::schedule::Schedule;
use crate::{Config, Error, Result};

/// The smallest N that a slot takes, since rate recovery hands over each half of a code in whole
/// beats.
pub(super) const MIN_LENGTH: usize = 16;
/// The version of the slot format. It changes with the meaning of a slot's words, so that a core
/// refuses the words of an incompatible release.
const FORMAT_VERSION: usize = 1;

record! {
    /// The parameters of a slot's code: all that a frame needs of its slot, besides the tables.
    Header as HeaderSignals {
        /// log2 of N.
        level: usize,
        /// The number of LLRs in a frame less one, E - 1.
        last_llr: usize,
        /// The number of coded bits that puncturing leaves out.
        skipped: usize,
        /// The side of the channel interleaver's triangle, or zero without one.
        triangle: usize,
        /// High if NR's sub-block interleaver is used.
        sub_blocks: bool,
        /// High if the bits that are not sent are known zeros.
        shortened: bool,
        /// The payload's length, less one.
        last_bit: usize,
        /// The most retries that a frame may have.
        attempts: usize,
        /// High if the frame's RNTI masks the CRC.
        takes_rnti: bool,
        /// The syndrome of a frame that meets the CRC, with an RNTI of zero.
        valid_syndrome: usize,
    }
}

/// The rows of each region, each with its meaning where that is worth saying.
pub(crate) type Contents = [Vec<(Expr, String)>; 5];

/// The parts of a slot, in the order of their addresses.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Region {
    /// One word. The slot is sealed, which means valid, while the last write to the slot was that
    /// of the core's signature to this word.
    Seal,
    Header,
    Program,
    /// For each word of u, the masks that give what its codeword adds to the syndrome.
    Masks,
    /// The position in u of each payload bit.
    Positions,
}

pub(super) const REGIONS: [Region; 5] =
    [Region::Seal, Region::Header, Region::Program, Region::Masks, Region::Positions];

/// The address map of a core's slots. From the lowest bits up, a byte address is: two zeros, the
/// word in its row, the row, the region and the slot.
pub(crate) struct Map {
    pub slots: usize,
    /// The width of each field of the header.
    pub header: HeaderSignals,
    /// A digest of the core's parameters on which a slot's words depend.
    pub signature: usize,
    /// For each region, the width of a row's address and the width of a row.
    sizes: [(usize, usize); 5],
}

impl Map {
    pub fn new(config: &Config, shape: &Shape) -> Self {
        let header = Header::layout(&[Header {
            level: shape.levels(),
            last_llr: MAX_FRAME_BITS - 1,
            skipped: shape.n - 1,
            triangle: triangle_side(MAX_FRAME_BITS),
            last_bit: shape.n - 1,
            attempts: shape.attempts,
            valid_syndrome: (1 << config.hardware.syndrome_bits) - 1,
            ..Header::ONES
        }]);
        let decoder = &config.decoder;
        let identity = format!(
            "{FORMAT_VERSION} {:?}",
            [
                shape.n,
                shape.list,
                shape.lanes,
                shape.node_splits,
                shape.sum_lanes[0],
                shape.search_lanes,
                decoder.node_size,
                shape.instructions,
                header.pack().width(),
                shape.layout.pack().width()
            ]
        );
        let sizes = [
            (0, WORD_BITS),
            (0, header.pack().width()),
            (bits_for(shape.instructions), shape.layout.pack().width()),
            (shape.levels() - shape.word_level(), config.hardware.syndrome_bits * shape.lanes),
            (shape.levels(), shape.levels()),
        ];
        let signature =
            usize::from_str_radix(&digest(identity)[..WORD_BITS / 4], 16).unwrap_or(0) | 1;
        Self { slots: config.hardware.slots, header, signature, sizes }
    }

    pub fn row_bits(&self, region: Region) -> usize {
        self.sizes[region as usize].0
    }

    pub fn row_width(&self, region: Region) -> usize {
        self.sizes[region as usize].1
    }

    /// The number of bus words in a row of `region`.
    pub fn words(&self, region: Region) -> usize {
        self.row_width(region).div_ceil(WORD_BITS)
    }

    /// The width of a word's index within a row of `region`.
    pub fn word_bits(&self, region: Region) -> usize {
        bits_for(self.words(region))
    }

    /// The width of a word's index within a region, which is that of the largest region.
    pub fn offset_bits(&self) -> usize {
        REGIONS
            .iter()
            .map(|&region| self.row_bits(region) + self.word_bits(region))
            .max()
            .unwrap_or(0)
    }

    pub fn address_bits(&self) -> usize {
        2 + self.offset_bits() + bits_for(REGIONS.len()) + bits_for(self.slots)
    }

    pub fn address(&self, slot: usize, region: Region, row: usize, word: usize) -> u32 {
        let base = (slot << bits_for(REGIONS.len()) | region as usize) << self.offset_bits();
        (4 * (base | row << self.word_bits(region) | word)) as u32
    }

    /// The rows of each region for the config's code.
    pub fn rows(&self, config: &Config) -> Result<Contents> {
        let (code, hardware, schedule) = (&config.code, &config.hardware, Schedule::new(config));
        let refuse = |cause: String| Err(Error::input(format!("the code {code}"), cause));
        if !(MIN_LENGTH..=hardware.max_n).contains(&code.n()) {
            return refuse(format!(
                "has N={}, but a slot takes {MIN_LENGTH} up to hardware.max_n = {}",
                code.n(),
                hardware.max_n
            ));
        }
        if code.systematic {
            return refuse("is systematic, which only a core for one code can be".into());
        }
        if code.syndrome_width() > hardware.syndrome_bits {
            return refuse(format!(
                "has a CRC of more than {} bits; put such a code in hardware.preload",
                hardware.syndrome_bits
            ));
        }
        let program = Program::new(config, &schedule);
        let Program { instructions, shape, .. } = &program;
        if instructions.len() > shape.instructions {
            return refuse(format!(
                "takes {} steps, but a slot holds {}; raise hardware.max_n",
                instructions.len(),
                shape.instructions
            ));
        }
        let (length, shortened) = (code.frame_length(), code.rate_matching.shortened);
        let header = Header {
            level: bits_for(code.n()),
            last_llr: length - 1,
            skipped: if shortened { 0 } else { code.n().saturating_sub(length) },
            triangle: if code.has_channel_interleaver() { triangle_side(length) } else { 0 },
            sub_blocks: code.link.is_some(),
            shortened,
            last_bit: code.frame_payload() - 1,
            attempts: attempts(config, &schedule),
            takes_rnti: code.rnti.is_some(),
            valid_syndrome: (code.valid_syndrome ^ code.rnti.map_or(0, u32::from)) as usize,
        };
        let mut columns = code.syndrome_columns.clone();
        columns.resize(code.n().max(shape.lanes), 0);
        let masks =
            |columns: &[u32]| (syndrome_masks(columns, hardware.syndrome_bits), String::new());
        let position =
            |&position: &usize| (Expr::constant(shape.levels(), position), String::new());
        Ok([
            vec![(Expr::constant(WORD_BITS, self.signature), String::new())],
            vec![(header.encode(&self.header), code.to_string())],
            program.rows(),
            columns.chunks(shape.lanes).map(masks).collect(),
            code.payload_positions.iter().map(position).collect(),
        ])
    }
}
