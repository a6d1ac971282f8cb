//! The write-back, which turns the survivors of a node into the paths that enter the next node.

use crate::bits::bits_for;
use crate::rtl::hdl::{
    Expr, Module, Ports, Stage, Write, concat, mux, one_hot, one_hot_select, unit, xor_all,
};
use crate::rtl::multiplexed::common::job::{
    FinishedBranch, HardDecisions, Job, Path, PathState, Token, Turn,
};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::common::turns::Turns;
use crate::rtl::multiplexed::dispatch::program::Program;
use crate::rtl::multiplexed::nr::columns::{Columns, ColumnsInputs};
use crate::rtl::multiplexed::sorter::survivor::{Decided, Survivor};
use crate::rtl::units::check::{Syndrome, SyndromeInputs, Transform, TransformInputs};
use crate::rtl::units::memory::BLOCK_DELAY;

/// The stage in which the state of a survivor's origin is read. The origin is the path that entered
/// the node, and from which the survivor descends.
const READING: Stage = Stage::first("write-back");

unit! {
    /// Takes the survivors of a node, one per cycle. For each it reads the state of the path that
    /// the survivor descends from, forms the node's codeword, and adds that to the left sums and
    /// the syndrome. The result is the path to store in the survivor's place.
    WriteBack {
        delay: "two cycles from `decides` to the token, and two more in a core with a serial \
            sorter. The first path follows the token by four cycles";
        inputs WriteBackInputs {
            rst: Expr,
            /// High for one cycle, when a node's splits are over.
            decides: Expr,
            /// The node, with the ring sorter's survivors. Valid while `decides` is high.
            decided: Decided,
            /// Writes each survivor of the serial sorter, by its path's row.
            serial_survivors: Option<Write>,
            /// Writes the state of each path as it enters a node.
            state: Write,
            /// Writes each entering path's hard decisions, and the indices of its weakest bits.
            decisions: Write,
            /// In the NR core: writes the table row of each information bit's CRC column, by
            /// context.
            columns: Option<Write>,
        }
        outputs {
            /// The token for the frame's next node. Valid for one cycle, after each node but the
            /// last.
            token: Token,
            /// The job and the place of the path that leaves in this cycle.
            turn: Turn,
            /// The path after the node. Valid with `turn`.
            path: Path,
            /// High with `turn`, if the path completes a branch.
            closes: Expr,
            /// The path's codeword for the branch, and its pointers. Valid while `closes` is high.
            closed: FinishedBranch,
        }
    }
}

impl WriteBack {
    /// Cycles from the token to the first path.
    pub const PATH_DELAY: usize = BLOCK_DELAY + 2;

    /// Cycles from a decided node to its token, if no other node is in the way.
    pub fn delay(shape: &Shape) -> usize {
        Turns::QUEUED_DELAY + fetch_delay(shape)
    }

    pub fn build(
        m: &mut Module,
        shape: &Shape,
        program: Option<&Program>,
        inputs: WriteBackInputs,
    ) -> Self {
        let (reading, survivors, own_masks) = take_turns(m, shape, &inputs);
        let WriteBackInputs { rst, state, decisions, .. } = inputs;
        let ready = READING + Self::PATH_DELAY;
        let (job, pattern) = (&reading.job, &survivors[0].pattern);
        let token = Token::fresh(
            shape,
            &(&reading.begins & !&job.last),
            &job.owner,
            job.address.increment(),
        );

        let origin = m.wire("origin_row", job.entry_row(shape, &pattern.origin));
        let state =
            shape.by_path().read(m, "origin_state", &Path::blank(shape).state, state, &origin);
        let decisions =
            shape.by_path().read(m, "decisions", &HardDecisions::blank(shape), decisions, &origin);
        let masks = program.map(|program| program.masks(m, &job.address));
        let forming = m.align("forming", decisions.stage(), &reading);
        let inverted = m.align("inverted", decisions.stage(), &pattern.inverted);

        let codeword = codeword(m, shape, &forming.job, &decisions, &inverted);
        let codeword = m.delay("codeword", &codeword);
        let left_part = left_part(m, shape, &forming.job, &state);
        let left_part = m.delay("left_part", &left_part);
        let (adding, old, masks) =
            (m.delay("adding", &forming), m.delay("old", &state), m.delay("adding_masks", &masks));

        let sums = m.wire("sums", left_part ^ repeated(shape, &adding.job, &codeword));
        let added = masks.map(|masks| added(m, codeword.clone(), masks));
        let last_bit =
            m.wire("last_bit", &adding.job.position | adding.job.size_mask.resize(shape.levels()));
        let left_sums = |(level, old): (usize, &Expr)| {
            mux(&adding.job.position.bit(level), old, sums.above(sums.width() - old.width()))
        };
        // Before the next node, the trunk recomputes each level whose subtree ends here. It does so
        // for every path in its own place, so the pointers of those levels become that place.
        let pointer = |(level, old): (usize, &Expr)| {
            mux(&last_bit.resize(shape.branch_level() + level).all_set(), &adding.place, old)
        };
        let state = PathState {
            left_sums: old.left_sums.iter().enumerate().map(left_sums).collect(),
            pointer: old.pointer.iter().enumerate().map(pointer).collect(),
            syndrome: added.map_or(old.syndrome.clone(), |added| &old.syndrome ^ added),
        };
        let mut path = Path {
            live: m.align("path_live", ready, &survivors[0].live),
            metric: normalized(m, ready, &reading, &survivors),
            state: m.delay(if own_masks.is_some() { "grown" } else { "path_state" }, &state),
        };
        if let Some(masks) = own_masks {
            // The NR core's masks apply to the bits of u, and not to the codeword. The transform to
            // u takes the cycle in which other cores apply their masks, so these come a cycle
            // later.
            let bits = information_bits(m, shape, &adding.job, &codeword);
            path.state.syndrome = &path.state.syndrome ^ self::added(m, bits, masks);
        }
        let turn = Turn {
            valid: m.align_cleared("turn_valid", ready, &rst, &reading.valid),
            ..m.delay("turn", &Turn { valid: Expr::absent(), ..adding.clone() })
        };
        Self {
            token,
            turn,
            path,
            closes: m.delay(
                "closes",
                &(&adding.valid & last_bit.resize(shape.branch_level()).all_set()),
            ),
            closed: m.delay("closed", &FinishedBranch { codeword: sums, pointer: old.pointer }),
        }
    }
}

/// What a `codeword` adds to the syndrome, given the bits that enter each check as `masks`.
fn added(m: &mut Module, codeword: Expr, masks: Expr) -> Expr {
    m.instance("added", SyndromeInputs { codeword, masks }, Syndrome::build).syndrome
}

/// A node's bits of u, a cycle after its `codeword`. A repetition node's one information bit is in
/// bit 0.
fn information_bits(m: &mut Module, shape: &Shape, job: &Job, codeword: &Expr) -> Expr {
    let informs = &job.checks.as_ref().expect("a job of an NR core").informs;
    let lanes = mux(&job.summed, Expr::constant(shape.hard_lanes, 1), job.lanes(shape.hard_lanes));
    let word = m.wire("own_codeword", codeword & lanes.when(informs));
    let bits = m.instance("own_bits", TransformInputs { word }, Transform::build).transformed;
    m.delay("information_bits", &bits)
}

/// Cycles that a survivor of the serial sorter takes to come out of its RAM.
fn fetch_delay(shape: &Shape) -> usize {
    if shape.serial_passes() > 0 { BLOCK_DELAY } else { 0 }
}

/// Queues the decided nodes, and gives each a turn. Returns the turn that is under way, and a list
/// of survivors whose first is that of the current cycle. In the NR core a node also waits for its
/// syndrome masks, which are the third result.
fn take_turns(
    m: &mut Module,
    shape: &Shape,
    inputs: &WriteBackInputs,
) -> (Turn, Vec<Survivor>, Option<Expr>) {
    let WriteBackInputs { rst, decides, decided, serial_survivors, columns, .. } = inputs.clone();
    let starting = READING - fetch_delay(shape);
    let barred = if columns.is_some() { m.declare("barred", 1) } else { Expr::flag(false) };
    let (turns, waiting, head) =
        Turns::with_queue(m, shape.contexts, [&rst, &decides, &barred], &decided, |own| &own.job);
    let masks = columns.map(|rows| {
        let takes = turns.takes.at(starting - Turns::DELAY);
        let inputs =
            ColumnsInputs { rst: rst.clone(), rows, waiting, job: head.job.clone(), takes };
        let needed = READING + WriteBack::PATH_DELAY;
        let columns =
            m.instance("own", inputs, |m, inputs| Columns::build(m, shape, needed, inputs));
        m.drive(&barred, &columns.barred);
        columns.masks
    });
    // The ring's survivors come all at once with their node, and move up by one place per cycle.
    let survivors = m.declare_like("waiting", &head.survivor);
    let moved_up = survivors.iter().skip(1).chain(head.survivor.last()).cloned().collect();
    m.clock_in(&survivors, &Vec::mux(&turns.free, &head.survivor, &moved_up));
    let (job, survivors) = (m.hold("taken", &turns.free, &head.job), survivors.at(starting));
    let start = turns.of(job).at(starting);
    let Some(stored) = serial_survivors else { return (start, survivors, masks) };

    let row = shape.serial_row(&start.job.owner, &start.place);
    let serial = shape.by_serial_path().read(m, "serial", &Survivor::stored(shape), stored, &row);
    let turn = start.aligned_to(m, "reading", READING, &rst);
    let serial = Survivor { live: !(&turn.place & !&turn.job.list.last_place).any_set(), ..serial };
    let survivor = match survivors.first() {
        Some(of_ring) => {
            let of_ring = m.align("of_ring", READING, of_ring).widened(shape);
            Survivor::mux(&turn.job.list.is_serial, &serial, &of_ring)
        }
        None => serial,
    };
    (turn, vec![m.wires("survivor", &survivor)], masks)
}

/// A survivor's codeword for the node: the hard decisions with the `inverted` weak bits flipped. It
/// is only as wide as the widest rate-1 or parity node, since the bits of any other node are all
/// the same.
fn codeword(
    m: &mut Module,
    shape: &Shape,
    job: &Job,
    decisions: &HardDecisions,
    inverted: &Expr,
) -> Expr {
    let flip = |(index, inverts): (&Expr, Expr)| one_hot(index, shape.search_lanes).when(&inverts);
    let flips =
        m.wires("flip", &decisions.weak.iter().zip(inverted.bits()).map(flip).collect::<Vec<_>>());
    mux(
        &job.summed,
        inverted.bit(0).repeat(shape.hard_lanes),
        &decisions.hard ^ xor_all(flips).resize(shape.hard_lanes),
    )
}

/// The node's `codeword`, repeated until it fills a branch.
fn repeated(shape: &Shape, job: &Job, codeword: &Expr) -> Expr {
    let double = |word: Expr, level: usize| match word.width() < codeword.width() {
        true => concat([
            &word,
            &mux(&job.size_mask.bit(level), codeword.slice(word.width(), word.width()), &word),
        ]),
        false => word.repeat(2),
    };
    let narrowest = codeword.resize(codeword.width().min(1 << shape.node_levels.start));
    let levels = bits_for(narrowest.width())..shape.branch_level();
    levels.fold(narrowest, double)
}

/// What the left siblings on the way up the tree add to the codeword of the subtree that this node
/// completes. That codeword lies in the highest bits. The codeword of any subtree is {right, left ^
/// right}.
fn left_part(m: &mut Module, shape: &Shape, job: &Job, state: &PathState) -> Expr {
    let start = Expr::zeros(1 << shape.node_levels.start);
    (shape.node_levels.start..shape.branch_level()).fold(start, |right, level| {
        let left = state.left_sums[level].when(&job.position.bit(level));
        m.wire(format!("left_part_of_{}", 2 << level), concat([&right ^ left, right]))
    })
}

/// The metric of `survivors[0]` minus the lowest metric of its turn, in the stage `ready`. Nothing
/// is subtracted after a node without splits.
fn normalized(m: &mut Module, ready: Stage, turn: &Turn, survivors: &[Survivor]) -> Expr {
    let best = m.hold("best_metric", &turn.begins, &survivors[0].metric.when(&turn.job.splits));
    let guarded = concat(survivors.iter().map(|survivor| &survivor.guarded));
    let least = if guarded.width() == 0 {
        best
    } else {
        m.comment(
            "One-hot: the first survivor that is not on the way to a guide. It ranks behind those \
             that are, but may have a lower metric.",
        );
        let leads_others = m.wire(
            "leads_others",
            guarded.shift_up(1)
                & !&guarded
                & concat(survivors.iter().map(|survivor| &survivor.live)),
        );
        let rival =
            one_hot_select(&leads_others, survivors.iter().map(|survivor| &survivor.metric));
        let rival = m.hold("rival_metric", &turn.begins, &rival);
        let has_rival = m.hold("has_rival", &turn.begins, &leads_others.any_set());
        mux(&(has_rival & rival.less_than(&best)), rival, best)
    };
    let least = m.delay("least", &least);
    let metric = m.align("raw_metric", least.stage(), &survivors[0].metric);
    m.align("path_metric", ready, &(metric - least))
}
