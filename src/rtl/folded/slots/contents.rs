//! What a slot holds, and where.

use crate::code::nr::{Link, MAX_FRAME_BITS, triangle_side};
use crate::files::number;
use crate::files::store::digest;
use crate::rtl::folded::program::Program;
use crate::rtl::folded::record::record;
use crate::rtl::folded::shape::Shape;
use crate::rtl::hdl::{Expr, bits_for};
use crate::rtl::units::check::syndrome_masks;
use crate::schedule::Schedule;
use crate::{Config, Error, Result};

pub(super) const WORD_BITS: usize = 32;
/// Rate recovery hands over each half of a code in whole beats.
pub(super) const MIN_LENGTH: usize = 16;
/// Changes with the meaning of a slot's words, so that a core refuses those of another release.
const FORMAT_VERSION: usize = 1;

record! {
    /// All that a frame needs of its slot, besides the tables.
    Header {
        /// log2 of N.
        level,
        /// E − 1.
        last_llr,
        /// The coded bits that puncturing leaves out.
        skipped,
        /// The side of the channel interleaver's triangle, or zero without one.
        triangle,
        sub_blocks,
        shortened,
        /// The payload's length, less one.
        last_bit,
        attempts,
        takes_rnti,
        /// With an RNTI of zero.
        valid_syndrome,
    }
}

/// The parts of a slot, in the order of their addresses.
#[derive(Clone, Copy)]
pub(crate) enum Region {
    /// The slot is valid while the last write to it was the signature, here.
    Seal,
    Header,
    Program,
    /// For each word of u, what its codeword adds to the syndrome.
    Masks,
    /// The place in u of each payload bit.
    Positions,
}

pub(super) const REGIONS: [Region; 5] =
    [Region::Seal, Region::Header, Region::Program, Region::Masks, Region::Positions];

/// The addresses of a core's slots. From the lowest bits up, a byte address is: two zeros, the word
/// in its row, the row, the region and the slot.
pub(crate) struct Map {
    pub slots: usize,
    pub header: Header,
    /// A digest of all that a slot's words depend on.
    pub signature: usize,
    /// The bits of a row's number and of a row, for each region.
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
            ..Header::from_fn(|_, _| 1)
        }]);
        let decoder = &config.decoder;
        let identity = format!(
            "{FORMAT_VERSION} {:?}",
            [
                shape.n,
                shape.list,
                shape.lanes,
                shape.turns,
                shape.sum_lanes,
                shape.search_lanes,
                decoder.node_size,
                shape.instructions,
                header.width(),
                shape.layout.width()
            ]
        );
        let sizes = [
            (0, WORD_BITS),
            (0, header.width()),
            (bits_for(shape.instructions), shape.layout.width()),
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

    /// The bits that number the words of a row.
    pub fn word_bits(&self, region: Region) -> usize {
        bits_for(self.row_width(region).div_ceil(WORD_BITS))
    }

    /// The bits that number the words of a region.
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

    fn address(&self, slot: usize, region: Region, row: usize, word: usize) -> u32 {
        let base = (slot << bits_for(REGIONS.len()) | region as usize) << self.offset_bits();
        (4 * (base | row << self.word_bits(region) | word)) as u32
    }

    /// The rows of each region for the config's code.
    pub fn rows(&self, config: &Config) -> Result<[Vec<Expr>; 5]> {
        let (code, hardware, schedule) = (&config.code, &config.hardware, Schedule::new(config));
        let refuse = |cause: String| Err(Error::input(format!("the code {code}"), cause));
        if !(MIN_LENGTH..=hardware.max_n).contains(&code.n()) {
            return refuse(format!(
                "has N={}, but a slot takes {MIN_LENGTH} up to hardware.max_n = {}",
                code.n(),
                hardware.max_n
            ));
        }
        if code.syndrome_width() > hardware.syndrome_bits {
            return refuse(format!(
                "has a CRC of more than {} bits; put such a code in hardware.preload",
                hardware.syndrome_bits
            ));
        }
        let Program { instructions, shape } = Program::new(config, &schedule);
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
            triangle: if code.link == Some(Link::Uci) { triangle_side(length) } else { 0 },
            sub_blocks: code.link.is_some().into(),
            shortened: shortened.into(),
            last_bit: code.frame_payload() - 1,
            attempts: crate::rtl::attempts(config, &schedule),
            takes_rnti: code.rnti.is_some().into(),
            valid_syndrome: (code.valid_syndrome ^ code.rnti.map_or(0, u32::from)) as usize,
        };
        let mut columns = code.syndrome_columns.clone();
        columns.resize(code.n().max(shape.lanes), 0);
        Ok([
            vec![Expr::constant(WORD_BITS, self.signature)],
            vec![header.pack(&self.header)],
            instructions.iter().map(|instruction| instruction.pack(&shape.layout)).collect(),
            columns
                .chunks(shape.lanes)
                .map(|columns| syndrome_masks(columns, hardware.syndrome_bits))
                .collect(),
            code.payload_positions
                .iter()
                .map(|&position| Expr::constant(shape.levels(), position))
                .collect(),
        ])
    }
}

/// The AXI4-Lite writes that put a code into one slot of a programmable core.
///
/// ```
/// let core = polarflip::Config::parse("[hardware]\nslots = 4\nmax_n = 512", &[])?;
/// let slot = polarflip::Slot::new(&core.with_code("nr = \"dci\", k = 40, e = 108")?, 2)?;
/// assert!(slot.writes().iter().all(|(address, _)| address % 4 == 0));
/// # Ok::<(), polarflip::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Slot {
    writes: Vec<(u32, u32)>,
}

impl Slot {
    /// The contents of slot `index` for the code of `config`, which is the core's own config or one
    /// that [`Config::with_code`] has made from it.
    pub fn new(config: &Config, index: usize) -> Result<Self> {
        crate::rtl::check_hardware(config)?;
        crate::rtl::folded::check(config)?;
        if index >= config.hardware.slots {
            return Err(config.refuse(
                "hardware.slots",
                format!(
                    "the core has {} slots, so there is no slot {index}",
                    config.hardware.slots
                ),
            ));
        }
        let map = Map::new(config, &Shape::programmable(config));
        let mut writes = Vec::new();
        for (region, rows) in REGIONS.into_iter().zip(map.rows(config)?) {
            for (row, bits) in rows.iter().enumerate() {
                let words = bits.as_constant().unwrap_or_default().chunks(WORD_BITS).enumerate();
                writes.extend(words.map(|(word, bits)| {
                    (map.address(index, region, row, word), number(bits) as u32)
                }));
            }
        }
        // The first write empties the slot, and the seal comes last.
        writes.rotate_left(1);
        Ok(Self { writes })
    }

    /// Each byte address with its 32-bit word, in the order in which to write them.
    pub fn writes(&self) -> &[(u32, u32)] {
        &self.writes
    }
}
