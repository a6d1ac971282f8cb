//! The three permutations of the NR polar chain. Each gives the source of every output bit. Tables
//! and clauses are those of 3GPP TS 38.212.

/// The pattern of the sub-block interleaver, from table 5.4.1.1-1.
pub(crate) const SUB_BLOCK_ORDER: [usize; 32] = [
    0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19, 12, 20, 13, 21, 14, 22, 15, 23, 24, 25,
    26, 28, 27, 29, 30, 31,
];

/// The pattern of the input interleaver, from table 5.3.1.1-1.
pub(crate) const INPUT_ORDER: [usize; 164] = [
    0, 2, 4, 7, 9, 14, 19, 20, 24, 25, 26, 28, 31, 34, 42, 45, 49, 50, 51, 53, 54, 56, 58, 59, 61,
    62, 65, 66, 67, 69, 70, 71, 72, 76, 77, 81, 82, 83, 87, 88, 89, 91, 93, 95, 98, 101, 104, 106,
    108, 110, 111, 113, 115, 118, 119, 120, 122, 123, 126, 127, 129, 132, 134, 138, 139, 140, 1, 3,
    5, 8, 10, 15, 21, 27, 29, 32, 35, 43, 46, 52, 55, 57, 60, 63, 68, 73, 78, 84, 90, 92, 94, 96,
    99, 102, 105, 107, 109, 112, 114, 116, 121, 124, 128, 130, 133, 135, 141, 6, 11, 16, 22, 30,
    33, 36, 44, 47, 64, 74, 79, 85, 97, 100, 103, 117, 125, 131, 136, 142, 12, 17, 23, 37, 48, 75,
    80, 86, 137, 143, 13, 18, 38, 144, 39, 145, 40, 146, 41, 147, 148, 149, 150, 151, 152, 153,
    154, 155, 156, 157, 158, 159, 160, 161, 162, 163,
];

/// The input interleaver of clause 5.3.1.1, for `count` bits of payload and CRC. It spreads the
/// downlink's CRC among the payload.
pub(super) fn input(count: usize) -> impl Iterator<Item = usize> {
    INPUT_ORDER.into_iter().filter_map(move |bit| bit.checked_sub(INPUT_ORDER.len() - count))
}

/// The sub-block interleaver: J(`index`) of clause 5.4.1.1, for a code of length `n`.
pub(super) fn sub_block(n: usize, index: usize) -> usize {
    let size = n / SUB_BLOCK_ORDER.len();
    SUB_BLOCK_ORDER[index / size] * size + index % size
}

/// T of clause 5.4.1.3: the side of the smallest triangle that holds `length` bits.
pub(crate) fn triangle_side(length: usize) -> usize {
    (0..).find(|side| side * (side + 1) / 2 >= length).unwrap_or(0)
}

/// The channel interleaver of clause 5.4.1.3, which writes a triangle by rows and reads it by
/// columns.
pub(super) fn channel(length: usize) -> impl Iterator<Item = usize> {
    let side = triangle_side(length);
    let row_start = move |row: usize| row * (2 * side + 1 - row) / 2;
    (0..side)
        .flat_map(move |column| (0..side - column).map(move |row| row_start(row) + column))
        .filter(move |&index| index < length)
}
